//! Runs tasks on several threads and hands on their zeros in the order of the tasks.
//!
//! Every queue is bounded, so a worker that is ahead waits and memory stays flat.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::emitter::{Batch, Emitter, Stop};

const BATCHES_PER_TASK: usize = 16;
const TASKS_PER_THREAD: usize = 16;

enum Message {
    Zeros(Batch),
    Done {
        work: u64,
        outcome: Result<(), Stop>,
    },
}

pub(super) fn run<T: Sync>(
    tasks: &[T],
    threads: usize,
    emitter: &mut Emitter<'_>,
    perform: impl Fn(&T, &mut Emitter<'_>) -> Result<(), Stop> + Sync,
) -> Result<(), Stop> {
    emitter.flush()?;
    let (world, form, options, meter) =
        (emitter.world, emitter.form, emitter.options, emitter.meter);
    let waiting = Mutex::new(tasks.iter());
    // A task is taken and its channel queued under one lock, which fixes the order.
    let take = |queue: &SyncSender<Receiver<Message>>| {
        let mut waiting = waiting.lock().ok()?;
        let (task, (sender, receiver)) = (waiting.next()?, sync_channel(BATCHES_PER_TASK));
        queue.send(receiver).ok().map(|()| (task, sender))
    };
    let work = |queue: SyncSender<Receiver<Message>>| {
        while let Some((task, sender)) = take(&queue) {
            let mut send = |batch: Batch| {
                sender
                    .send(Message::Zeros(batch))
                    .map_err(|_| Stop::Cancelled)
            };
            let mut meter = meter.fork(u64::MAX);
            let mut emitter = Emitter::new(world, form, meter, options, &mut send);
            let outcome = perform(task, &mut emitter);
            let outcome = emitter.finish(outcome, &mut meter);
            if sender
                .send(Message::Done {
                    work: meter.work(),
                    outcome,
                })
                .is_err()
            {
                return;
            }
        }
    };
    std::thread::scope(|scope| {
        let (queue, channels) = sync_channel(TASKS_PER_THREAD * threads);
        let started = (0..threads).map_while(|_| {
            let queue = queue.clone();
            std::thread::Builder::new()
                .spawn_scoped(scope, || work(queue))
                .ok()
        });
        if started.count() == 0 {
            return tasks.iter().try_for_each(|task| perform(task, emitter));
        }
        drop(queue);
        channels
            .into_iter()
            .flatten()
            .try_for_each(|message| match message {
                Message::Zeros(batch) => (emitter.consume)(batch),
                Message::Done { work, outcome } => {
                    emitter.meter.absorb(work).map_err(Stop::from).and(outcome)
                }
            })
    })
}

#[cfg(test)]
mod differential;
