//! Refuses whatever changes firing and is not modelled. Dropping it would give wrong verdicts,
//! so an element passes only if it is known to be harmless.

use super::xml::Node;
use crate::format::{ReadError, clip};

const REMARKS: &[&str] = &[
    "name",
    "toolspecific",
    "description",
    "documentation",
    "comment",
    "label",
    "labels",
    "note",
    "annotation",
];
const ON_PAGE: &[&str] = &[
    "place",
    "transition",
    "referencePlace",
    "referenceTransition",
    "arc",
    "inputArc",
    "outputArc",
    "finalmarkings",
    "finalmarking",
    "token",
    "tokenclass",
    "definition",
    "rateparameter",
    "stategroup",
    "variables",
    "declaration",
    "query",
    "k-bound",
    "feature",
];
const ON_PLACE: &[&str] = &[
    "initialMarking",
    "marking",
    "tokens",
    "finalMarking",
    "capacity",
    "type",
    "invariant",
];
const ON_TRANSITION: &[&str] = &[
    "orientation",
    "angle",
    "rate",
    "timed",
    "infiniteServer",
    "priority",
    "weight",
    "type",
    "splitType",
    "joinType",
    "guard",
    "condition",
    "readVariable",
    "writeVariable",
    "silent",
    "invisible",
];
const ON_ARC: &[&str] = &[
    "inscription",
    "weight",
    "multiplicity",
    "arcpath",
    "tagged",
    "type",
    "arctype",
    "kind",
];
const HIGH_LEVEL: &[&str] = &[
    "symmetricnet",
    "highlevel",
    "high-level",
    "hlpn",
    "hlcore",
    "cpnet",
    "ifnet",
];

pub(super) fn is_arc(node: Node<'_>) -> bool {
    node.is_any(&["arc", "inputArc", "outputArc"])
}

pub(super) fn unmodelled(spot: Node<'_>, owner: Node<'_>, what: &str) -> ReadError {
    let error = spot.error(format!(
        "{} has {what}, which is not modelled",
        owner.describe()
    ));
    error.help("only plain place/transition nets are read from PNML; ignoring this would give wrong verdicts")
}

/// `objects` are the children of the net and of all its pages.
pub(super) fn check(net: Node<'_>, objects: &[Node<'_>]) -> Result<(), ReadError> {
    let kind = net
        .child("type")
        .map_or("", Node::value)
        .to_ascii_lowercase();
    if let Some(word) = HIGH_LEVEL.iter().find(|word| kind.contains(*word)) {
        return Err(
            unmodelled(net, net, &format!("the type of a high-level net ({word})"))
                .help("unfold it to a place/transition net, or write it as .apn"),
        );
    }
    // The kind of an arc is the most telling cause, so it is looked for first.
    objects
        .iter()
        .try_for_each(|&object| check_arc_kind(object))?;
    let mut first_rank = None;
    for &object in objects {
        if !object.is_any(ON_PAGE) && !object.is_any(REMARKS) {
            let what = if object.is("net") {
                "a subprocess page".to_owned()
            } else {
                format!("the element {}", object.describe())
            };
            return Err(unmodelled(object, net, &what));
        }
        let known = match object {
            _ if object.is_any(&["place", "referencePlace"]) => ON_PLACE,
            _ if object.is_any(&["transition", "referenceTransition"]) => ON_TRANSITION,
            _ if is_arc(object) => ON_ARC,
            _ => continue,
        };
        for label in object.children() {
            let hidden = label.descendants().filter(|inner| {
                label.is("toolspecific") && inner.is_any(&["capacity", "subprocess", "guard"])
            });
            if let Some(what) = hidden
                .chain([label])
                .find_map(|label| restriction(object, label))
            {
                return Err(unmodelled(label, object, &what));
            }
            if label.is_element() && !label.is_any(known) && !label.is_any(REMARKS) {
                return Err(unmodelled(
                    label,
                    object,
                    &format!("the element {}", label.describe()),
                ));
            }
        }
        if object.is("transition") {
            // A timed transition waits for all immediate ones, whatever its priority.
            let timed = object
                .child("timed")
                .is_some_and(|timed| timed.value().eq_ignore_ascii_case("true"));
            let rank = (!timed).then(|| object.child("priority").map_or("", Node::value));
            if *first_rank.get_or_insert(rank) != rank {
                return Err(unmodelled(
                    object,
                    object,
                    "another priority or timing than the transitions before it",
                ));
            }
        }
    }
    Ok(())
}

/// Tool-specific data is no part of a net's meaning, but its author may think otherwise.
pub(super) fn has_private_priorities(objects: &[Node<'_>]) -> bool {
    let priority = |inner: &Node<'_>| {
        inner
            .child("key")
            .is_some_and(|key| key.value() == "priority")
    };
    let transitions = objects.iter().filter(|object| object.is("transition"));
    let mut priorities = transitions
        .flat_map(|transition| transition.descendants().filter(priority))
        .map(Node::value);
    priorities
        .next()
        .is_some_and(|first| priorities.any(|other| other != first))
}

fn check_arc_kind(object: Node<'_>) -> Result<(), ReadError> {
    let name = object.name().to_ascii_lowercase();
    if !name.ends_with("arc") {
        return Ok(());
    }
    let refuse = |kind: &str| {
        let kind = match kind {
            _ if kind.contains("inhib") => "an inhibitor arc".to_owned(),
            _ if kind.contains("reset") => "a reset arc".to_owned(),
            _ => format!("an arc of the kind {}", clip(kind)),
        };
        let error = object.error(format!(
            "{} is {kind}, which is not modelled",
            object.describe()
        ));
        Err(error.help("only plain arcs are read; ignoring this one would give wrong verdicts"))
    };
    if !is_arc(object) {
        return refuse(&name);
    }
    let private = object
        .elements()
        .filter(|label| label.is("toolspecific"))
        .flat_map(Node::children)
        .filter(|label| !label.is_any(REMARKS))
        .flat_map(|label| label.descendants().chain([label]));
    for (label, is_own) in object
        .children()
        .map(|label| (label, true))
        .chain(private.map(|label| (label, false)))
    {
        let (name, value) = (
            label.name().to_ascii_lowercase(),
            label.value().to_ascii_lowercase(),
        );
        let special = |word: &str| word.contains("inhib") || word.contains("reset");
        let plain = [
            "", "normal", "regular", "default", "standard", "ordinary", "timed", "flow", "arc",
        ]
        .contains(&value.as_str());
        if special(&name) && value != "false" {
            return refuse(&name);
        }
        let is_kind = label.is("arctype") || is_own && label.is_any(&["type", "kind"]);
        if is_kind && value.is_empty() {
            // The kind may be in the name of a child, or in an attribute of any name.
            let mut content = label
                .descendants()
                .filter(|inner| !inner.is_any(&["text", "value"]));
            if let Some(inner) = content.find(|inner| !inner.is(label.name())) {
                return refuse(
                    &format!("{} {}", inner.name(), inner.value())
                        .trim()
                        .to_ascii_lowercase(),
                );
            }
        }
        if is_kind && !plain
            || !is_own && special(&value) && !label.is_any(&["name", "id", "label"])
        {
            return refuse(&value);
        }
    }
    Ok(())
}

/// What `label` does to firing, if anything.
fn restriction(object: Node<'_>, label: Node<'_>) -> Option<String> {
    let value = label.value().to_ascii_lowercase().replace(' ', "");
    let (harmless, what): (&[&str], &str) = match label.name().to_ascii_lowercase().as_str() {
        "capacity" => (
            &["0", "-1", "inf", "infinite", "infinity", "unbounded"],
            "a place capacity",
        ),
        "invariant" => (&["<inf"], "a time invariant"),
        "urgent" => (&["false"], "urgency"),
        "subprocess" => (&["false"], "a subprocess page"),
        "guard" | "condition" => (&["true"], "a guard"),
        "tagged" => (&["false"], "tagged tokens"),
        "splittype" | "jointype" => (&["and"], "a choice of arcs"),
        "type" if !is_arc(object) => (&["normal", "and", "channel", "discrete"], "a special type"),
        "hlinitialmarking" | "hlinscription" => return Some("a high-level inscription".into()),
        "initialmarking" if object.is("referencePlace") => {
            (&["0"], "a marking beside that of the place it refers to")
        }
        _ => return None,
    };
    if label.is("type") && value == "dot" {
        return None;
    }
    let structured = label
        .elements()
        .any(|inner| !inner.is_any(&["text", "value", "toolspecific"]));
    (structured || !value.is_empty() && !harmless.contains(&value.as_str()))
        .then(|| format!("{what} (<{}> {})", label.name(), clip(label.value())))
}
