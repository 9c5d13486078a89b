#![no_main]

apn_fuzz::target!(InvariantsOracle);
