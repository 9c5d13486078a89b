//! Builds a model from the objects of a net, as they come.

use num_bigint::BigInt;
use num_traits::Zero;

use super::arc::{self, Kind};
use super::count::Counts;
use super::ignored::Ignored;
use super::nodes::{Arc, Joint, Nodes, Target, check_parallel};
use super::vocabulary::{self, has_only, unmodelled};
use super::xml::{Document, Node};
use crate::algebra::term::{Head, narrow};
use crate::format::error::shorten;
use crate::format::{ReadError, bounds};
use crate::model::marking::{Monomial, collect_like};
use crate::model::{Model, PlaceId, TransitionData};

pub(super) struct Net {
    pub ignored: Ignored,
    model: Model,
    counts: Counts,
    nodes: Nodes,
    arcs: Vec<Arc>,
    /// The first is that of all arcs without one.
    inscriptions: Vec<BigInt>,
    markings: Vec<(PlaceId, BigInt)>,
    /// The priority of the first transition, or none if it is timed.
    rank: Option<Option<String>>,
}

impl Default for Net {
    fn default() -> Self {
        Self {
            ignored: Ignored::default(),
            model: Model::empty(),
            counts: Counts::default(),
            nodes: Nodes::default(),
            arcs: Vec::new(),
            inscriptions: vec![BigInt::ONE],
            markings: Vec::new(),
            rank: None,
        }
    }
}

impl Net {
    /// Takes in a child of the net or of a page. Says whether the document must keep it.
    pub fn add(&mut self, net: Node<'_>, object: Node<'_>) -> Result<bool, ReadError> {
        if self.arcs.len() + self.model.places.len() + self.model.transitions.len() > bounds::ITEMS
        {
            let limit = bounds::ITEMS;
            return Err(object.error(format!(
                "the net is larger than the limit of {limit} nodes and arcs"
            )));
        }
        if object.is("arc") && has_only(object, &["id", "source", "target", "inscription", "name"])
        {
            self.arc(object, Kind::Plain)
        } else if object.is("place") {
            self.place(object)
        } else if object.is("transition") {
            self.transition(object)
        } else if let Some(kind) = arc::kind(object)? {
            vocabulary::check(object, vocabulary::ON_ARC, &mut self.ignored)?;
            self.arc(object, kind)
        } else if object.is_any(&["referencePlace", "referenceTransition"]) {
            self.reference(object)
        } else if let Some(is_kept) = self.remark(object) {
            Ok(is_kept)
        } else if object.is("net") {
            Err(unmodelled(object, net, "a subprocess page"))
        } else {
            let what = format!("the element {}", object.describe());
            Err(unmodelled(object, net, &what))
        }
    }

    /// Takes in an element outside all nets. Says whether the document must keep it.
    pub fn beside(&mut self, element: Node<'_>) -> bool {
        self.remark(element).unwrap_or_else(|| {
            (self.ignored).other(|| format!("<{}> beside the net", shorten(element.name())));
            false
        })
    }

    /// Takes in what is neither node nor arc, if it is known.
    fn remark(&mut self, element: Node<'_>) -> Option<bool> {
        if element.is("toolspecific") {
            self.ignored.tool_data(element);
        } else if element.is("declaration") {
        } else if !element.is_any(vocabulary::REMARKS) && !element.is_any(vocabulary::ON_PAGE) {
            return None;
        }
        Some(false)
    }

    fn place(&mut self, node: Node<'_>) -> Result<bool, ReadError> {
        if !has_only(node, &["id", "name", "initialMarking"]) {
            vocabulary::check(node, vocabulary::ON_PLACE, &mut self.ignored)?;
        }
        let (id, place) = (node.required("id")?.text(), self.model.places.len());
        self.nodes.insert(node, id, Target::Place(narrow(place)))?;
        self.model.places.insert(id.into());
        let label = node.get("name");
        if !label.is_empty() && label != id {
            self.model.labels.places.insert(place, label);
        }
        if node.child("hlinitialMarking").is_some()
            || node
                .child("type")
                .is_some_and(|t| t.child("structure").is_some() && t.value() != "dot")
        {
            return Err(unmodelled(node, node, "a high-level inscription"));
        }
        if let Some(count) = self.counts.marking(node, &mut self.ignored)? {
            self.markings.push((place, count));
        }
        Ok(false)
    }

    fn transition(&mut self, node: Node<'_>) -> Result<bool, ReadError> {
        let mut rank = Some("");
        if !has_only(node, &["id", "name"]) {
            vocabulary::check(node, vocabulary::ON_TRANSITION, &mut self.ignored)?;
            // A timed transition waits for all immediate ones, whatever its priority.
            rank = (!node.get("timed").eq_ignore_ascii_case("true")).then(|| node.get("priority"));
        }
        if self
            .rank
            .get_or_insert_with(|| rank.map(Into::into))
            .as_deref()
            != rank
        {
            let what = "another priority or timing than the transitions before it";
            return Err(unmodelled(node, node, what));
        }
        if node
            .child("condition")
            .is_some_and(|t| t.child("structure").is_some())
        {
            return Err(unmodelled(node, node, "a high-level guard"));
        }
        let (id, number) = (node.required("id")?.text(), self.model.transitions.len());
        (self.nodes).insert(node, id, Target::Transition(narrow(number)))?;
        self.model.transitions.push(TransitionData {
            name: id.into(),
            ..TransitionData::default()
        });
        Ok(false)
    }

    fn reference(&mut self, node: Node<'_>) -> Result<bool, ReadError> {
        let known = if node.is("referencePlace") {
            vocabulary::ON_PLACE
        } else {
            vocabulary::ON_TRANSITION
        };
        vocabulary::check(node, known, &mut self.ignored)?;
        let count = self.counts.marking(node, &mut self.ignored)?;
        if count.is_some_and(|count| !count.is_zero()) || node.child("hlinitialMarking").is_some() {
            let what = "a marking beside that of the place it refers to";
            return Err(unmodelled(node, node, what));
        }
        (self.nodes).insert_reference(node, node.required("id")?.text())?;
        Ok(true)
    }

    fn arc(&mut self, node: Node<'_>, kind: Kind) -> Result<bool, ReadError> {
        let mut inscription = 0;
        if node.child("hlinscription").is_some() {
            return Err(unmodelled(node, node, "a high-level inscription"));
        }
        if !has_only(node, &["id", "source", "target"])
            && let Some(weight) = self.counts.weight(node, &mut self.ignored)?
            && weight != BigInt::ONE
        {
            inscription = narrow(self.inscriptions.len());
            self.inscriptions.push(weight);
        }
        self.arcs.push(Arc {
            id: node.child("id").map(Node::span).unwrap_or_default(),
            ends: [
                node.required("source")?.span(),
                node.required("target")?.span(),
            ],
            offset: node.offset(),
            kind,
            inscription,
        });
        Ok(false)
    }

    pub fn finish(mut self, document: &Document<'_>, net: Node<'_>) -> Result<Model, ReadError> {
        let mut joints: Vec<Joint> = Vec::with_capacity(self.arcs.len());
        let mut sizes = vec![(0, 0); self.model.transitions.len()];
        for arc in &self.arcs {
            let joint = self.nodes.join(document, arc)?;
            sizes[joint.transition as usize].0 += usize::from(joint.takes);
            sizes[joint.transition as usize].1 += usize::from(joint.puts);
            joints.push(joint);
        }
        let mut model = self.model;
        if model.places.is_empty() {
            return Err(net.error("the net is empty: it has no places"));
        }
        let term = model.terms.make(Head::Symbol(0), &[]);
        for (transition, &(takes, puts)) in model.transitions.iter_mut().zip(&sizes) {
            transition.takes.reserve_exact(takes);
            transition.puts.reserve_exact(puts);
        }
        for (arc, joint) in self.arcs.iter().zip(&joints) {
            let transition = &mut model.transitions[joint.transition as usize];
            let count = &self.inscriptions[arc.inscription as usize];
            let monomial = || Monomial {
                place: joint.place as usize,
                term,
                count: count.clone(),
            };
            if !count.is_zero() {
                transition.takes.extend(joint.takes.then(monomial));
                transition.puts.extend(joint.puts.then(monomial));
            }
        }
        let mut may_be_parallel = false;
        for (transition, &size) in model.transitions.iter_mut().zip(&sizes) {
            collect_like(&mut transition.takes);
            collect_like(&mut transition.puts);
            may_be_parallel |= (transition.takes.len(), transition.puts.len()) != size;
        }
        if may_be_parallel {
            check_parallel(document, &self.arcs, &joints)?;
        }
        let marked = self
            .markings
            .into_iter()
            .filter(|(_, count)| !count.is_zero());
        model
            .initial
            .extend(marked.map(|(place, count)| Monomial { place, term, count }));
        if document.has_external_type() {
            self.ignored.other(|| "the DOCTYPE's external file".into());
        }
        model.warnings.extend(self.ignored.warnings());
        model.declare_dot();
        model.terms.freeze();
        Ok(model)
    }
}
