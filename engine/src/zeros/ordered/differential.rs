//! Threads against the order of the tasks, under the worst schedule.

use std::sync::Barrier;

use super::*;
use crate::options::{Meter, Options};
use crate::zeros::emitter::Form;
use crate::zeros::world::World;

#[test]
fn zeros_keep_their_order_when_the_first_task_ends_after_many_others() {
    const THREADS: usize = 3;
    let (world, options, mut found) = (World::default(), Options::new(), Vec::new());
    let mut consume = |batch: Batch| {
        found.extend(batch.sparse.iter().map(|zero| zero[0].0));
        Ok(())
    };
    let mut emitter = Emitter::new(
        &world,
        Form::Sparse,
        Meter::start(&options),
        &options,
        &mut consume,
    );
    let (tasks, meeting) = (Vec::from_iter(0..100), Barrier::new(2));
    let caller = std::thread::current().id();
    let outcome = run(&tasks, THREADS, &mut emitter, |&task, emitter| {
        assert_ne!(std::thread::current().id(), caller);
        if task == 0 || task == TASKS_PER_THREAD * (THREADS - 1) {
            meeting.wait();
        }
        emitter.emit_unit(task)
    });
    assert!(outcome.is_ok());
    assert_eq!(found, tasks);
}
