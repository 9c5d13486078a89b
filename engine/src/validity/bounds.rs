//! Upper bounds on the tokens in each place.

mod counting;
mod knowledge;
mod local;
mod net;
mod repair;
mod schedule;
mod walk;

use num_bigint::BigInt;

use self::net::Net;
use crate::algebra::workspace::Workspace;
use crate::error::Error;
use crate::model::Model;
use crate::options::{Limit, Options};

/// For each place, a number of tokens that no reachable marking exceeds, if one was found.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// The name and the label of each place.
    places: Vec<[Box<str>; 2]>,
    bounds: Vec<Option<BigInt>>,
    limit: Option<Limit>,
    work: u64,
}

impl Bounds {
    /// Each place with its bound. A place without one may still be bounded.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, Option<&BigInt>)> {
        let names = self.places.iter().map(|[name, _]| &**name);
        names.zip(self.bounds.iter().map(Option::as_ref))
    }

    /// The places as a person knows them.
    #[doc(hidden)]
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &str> {
        self.places.iter().map(|[_, label]| &**label)
    }

    /// The limit that ended the search. The bounds found until then hold.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The count of search steps.
    pub fn work(&self) -> u64 {
        self.work
    }
}

impl Model {
    /// Bounds the number of tokens in each place, whatever their values. With a sort `any`, a
    /// bound holds at every size.
    ///
    /// ```
    /// use apn_engine::{Model, Options};
    ///
    /// let model = Model::parse("places A B\ntransition t\ntake A: 2\nput B: 3\ninitial A: 4")?;
    /// let bounds = model.bounds(&Options::new())?;
    /// assert_eq!(bounds.iter().last(), Some(("B", Some(&6.into()))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bounds(&self, options: &Options) -> Result<Bounds, Error> {
        let mut space = Workspace::new(&self.terms, options);
        let mut bounds = vec![None; self.places.len()];
        let limit = self.tighten_bounds(&mut bounds, &mut space, options).err();
        let names = |(place, name): (usize, &str)| [name.into(), self.place_label(place).into()];
        Ok(Bounds {
            places: self.places().enumerate().map(names).collect(),
            bounds,
            limit,
            work: space.meter.work(),
        })
    }

    /// Asks ever finer nets, each of which can follow all runs of the model.
    fn tighten_bounds(
        &self,
        bounds: &mut [Option<BigInt>],
        space: &mut Workspace,
        options: &Options,
    ) -> Result<(), Limit> {
        let least = self.least_sizes();
        for divisor in std::iter::once(None).chain(least.iter().map(|entry| Some(entry.0))) {
            let net = counting::net(self, least, divisor, &mut space.meter)?;
            schedule::tighten(&net, bounds, u64::MAX, &mut space.meter, options)?;
        }
        if !self.has_one_token()
            && let Some(net) = Net::unfolding(self, space)?
        {
            schedule::tighten(&net, bounds, schedule::EFFORT, &mut space.meter, options)?;
        }
        Ok(())
    }
}
