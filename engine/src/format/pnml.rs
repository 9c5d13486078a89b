//! Place/transition nets in PNML, as editors write them.

mod label;
mod refusal;
mod xml;

use rustc_hash::FxHashMap;

use self::label::Counts;
use self::xml::{Document, Node};
use super::{ReadError, bounds, clip};
use crate::algebra::term::Head;
use crate::model::marking::{Monomial, collect_like};
use crate::model::{Model, PlaceId, TransitionData};

#[derive(Clone, Copy)]
enum Target<'d> {
    Place(PlaceId),
    Transition(usize),
    Reference(Node<'d>),
}

pub(super) fn read(text: &str, wanted: Option<&str>) -> Result<Model, ReadError> {
    let document = Document::parse(text)?;
    let net = choose_net(document.root(), wanted)?;
    let (mut objects, mut pages) = (Vec::new(), vec![net.elements()]);
    while let Some(page) = pages.last_mut() {
        match page.next() {
            Some(inner) if inner.is("page") => pages.push(inner.elements()),
            Some(object) => objects.push(object),
            None => drop(pages.pop()),
        }
    }
    refusal::check(net, &objects)?;

    let (mut model, mut counts) = (Model::empty(), Counts::default());
    if refusal::has_private_priorities(&objects) {
        model.warnings.push("tool-specific priorities are ignored, so a step in an answer may be one that they forbid".into());
    }
    let dot = model.terms.make(Head::Symbol(0), &[]);
    let mut nodes = FxHashMap::<&str, Target<'_>>::default();
    for &object in &objects {
        let target = if object.is("place") {
            let place = model.places.insert_full(id(object)?.into()).0;
            let count = counts.marking(object)?;
            model.initial.extend(count.map(|count| Monomial {
                place,
                term: dot,
                count,
            }));
            if let Some(name) = object
                .child("name")
                .map(Node::value)
                .filter(|name| !name.is_empty())
            {
                model.labels.entry(name.into()).or_default().push(place);
            }
            Target::Place(place)
        } else if object.is("transition") {
            model.transitions.push(TransitionData {
                name: id(object)?.into(),
                ..TransitionData::default()
            });
            Target::Transition(model.transitions.len() - 1)
        } else if object.is("referencePlace") || object.is("referenceTransition") {
            Target::Reference(object)
        } else {
            continue;
        };
        if nodes.insert(id(object)?, target).is_some() {
            return Err(object
                .error(format!("the id {} is used twice", clip(id(object)?)))
                .help("give each node an id of its own"));
        }
    }
    for &arc in objects.iter().filter(|object| refusal::is_arc(**object)) {
        let (arcs, place) = match (
            resolve(&mut nodes, arc, "source")?,
            resolve(&mut nodes, arc, "target")?,
        ) {
            (Target::Place(place), Target::Transition(n)) if !arc.is("outputArc") => {
                (&mut model.transitions[n].takes, place)
            }
            (Target::Transition(n), Target::Place(place)) if !arc.is("inputArc") => {
                (&mut model.transitions[n].puts, place)
            }
            _ => {
                let error = arc.error(format!("{} joins the wrong kinds of node", arc.describe()));
                return Err(error.help(
                    "an input arc goes from a place to a transition, and an output arc back",
                ));
            }
        };
        arcs.extend(counts.weight(arc)?.map(|count| Monomial {
            place,
            term: dot,
            count,
        }));
    }
    if model.places.is_empty() {
        return Err(net.error("the net is empty: it has no places"));
    }
    for transition in &mut model.transitions {
        collect_like(&mut transition.takes);
        collect_like(&mut transition.puts);
    }
    model.declare_dot();
    model.terms.freeze();
    Ok(model)
}

fn choose_net<'d>(root: Node<'d>, wanted: Option<&str>) -> Result<Node<'d>, ReadError> {
    let nets: Vec<Node<'_>> = root
        .elements()
        .chain([root])
        .filter(|node| node.is("net"))
        .collect();
    let shared = root
        .elements()
        .find(|node| node.is_any(&["shared-place", "shared-transition"]));
    if let Some(shared) = shared.filter(|_| nets.len() > 1) {
        let error = shared.error(format!(
            "the nets are joined by <{}>, which is not modelled",
            shared.name()
        ));
        return Err(error.help("merge the components into one net, and export that as PNML"));
    }
    let name = |net: &Node<'d>| net.child("id").map_or("", Node::value);
    let chosen: Vec<&Node<'_>> = nets
        .iter()
        .filter(|net| wanted.is_none_or(|wanted| name(net) == wanted))
        .collect();
    let ids = nets
        .iter()
        .take(8)
        .map(|net| clip(name(net)))
        .collect::<Vec<_>>()
        .join(", ");
    match (&chosen[..], wanted) {
        _ if nets.is_empty() => Err(root
            .error("this XML file has no <net>")
            .help("export the net as PNML")),
        ([only], _) => Ok(**only),
        ([], Some(wanted)) => Err(root
            .error(format!("no net has the id {}", clip(wanted)))
            .help(format!("the ids are {ids}"))),
        _ => Err(chosen[1]
            .error(format!("the file has {} nets", chosen.len()))
            .help(format!("choose one with `--net ID`; the ids are {ids}"))),
    }
}

fn attribute<'d>(node: Node<'d>, name: &str) -> Result<&'d str, ReadError> {
    match node.child(name).map_or("", Node::value) {
        "" => Err(node.error(format!("{} has no `{name}`", node.describe()))),
        value if value.len() > bounds::NAME_BYTES => Err(node.error(format!(
            "this `{name}` is longer than the limit of {} bytes",
            bounds::NAME_BYTES
        ))),
        value => Ok(value),
    }
}

fn id(node: Node<'_>) -> Result<&str, ReadError> {
    attribute(node, "id")
}

/// The place or transition at one end of an arc, through any chain of references.
fn resolve<'d>(
    nodes: &mut FxHashMap<&'d str, Target<'d>>,
    arc: Node<'d>,
    end: &str,
) -> Result<Target<'d>, ReadError> {
    let (mut holder, mut name, mut chain) = (arc, attribute(arc, end)?, Vec::new());
    loop {
        match nodes.get(name).copied() {
            None => {
                return Err(holder.error(format!(
                    "{} names the node {}, which does not exist",
                    holder.describe(),
                    clip(name)
                )));
            }
            Some(Target::Reference(_)) if chain.len() > nodes.len() => {
                return Err(
                    holder.error(format!("{} is on a cycle of references", holder.describe()))
                );
            }
            Some(Target::Reference(reference)) => {
                chain.push(name);
                (holder, name) = (reference, attribute(reference, "ref")?);
            }
            Some(target) => {
                nodes.extend(chain.into_iter().map(|name| (name, target)));
                return Ok(target);
            }
        }
    }
}
