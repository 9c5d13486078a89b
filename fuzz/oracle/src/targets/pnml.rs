//! `pnml`: any bytes give a net or a clean error, and a net survives writing and reading again.

use apn_generators::testing::Dice;

use super::readers::{check_both, check_model, edited};
use crate::mix::Mix;

const PNML_WORDS: &str = "<page id='g'>|</page>|<place id='q'/>|<transition id='u'/>|<arc source='u' target='p'/>|<referencePlace id='r' ref='r'/>|<type value='inhibitor'/>|<text>|</text>|<value>Default,1</value>|<capacity>1</capacity>|<place idref='p'/>|<inputArc source='p' target='t' inscription='2'/>|&amp;|&#10;|&x;|<![CDATA[3]]>|<!--|-->|<!DOCTYPE a>|-|18446744073709551616|'|\"|<|>|/";
const PNML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="top">
<arc id="a" source="p" target="t"><inscription><text>2</text></inscription></arc>
<place id="p"><name><text>in put</text></name><initialMarking><text>4</text></initialMarking></place>
<page id="inner"><place id="o.1"/><referencePlace id="o" ref="o.1"/></page>
<transition id="t"/><arc id="b" source="t" target="o"/>
</page></net></pnml>"#;

pub fn check(bytes: &[u8], mix: &mut Mix) -> Result<(), String> {
    let raw = [b"<pnml><net id='n'>", bytes, b"</net></pnml>"].concat();
    check_both(
        &raw,
        &edited(PNML, PNML_WORDS, &mut Dice::from_bytes(bytes)),
        mix,
        check_model,
    )
}
