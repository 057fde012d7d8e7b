//! The published JSON Schema against the reader.

use std::collections::BTreeSet;

use serde_json::Value;

use super::in_repository;
use crate::read::json::families::Reader;
use crate::read::json::families::amounts::CURVES;
use crate::read::json::families::structures::BUNDLE_FIELDS;
use crate::read::json::joint::QUOTA_FIELDS;
use crate::read::json::problem::{AGENT_FIELDS, ITEM_FIELDS, LIMIT_FIELDS, PROBLEM_FIELDS};

fn schema() -> Value {
    serde_json::from_slice(&std::fs::read(in_repository("docs/problem.schema.json")).unwrap())
        .unwrap()
}

#[track_caller]
fn assert_fields(schema: &Value, fields: &[&str]) {
    let listed: BTreeSet<&str> =
        schema["properties"].as_object().unwrap().keys().map(|key| &**key).collect();
    assert_eq!(listed, fields.iter().copied().collect());
    assert_eq!(schema["additionalProperties"], false);
}

#[test]
fn the_schema_lists_the_readers_fields() {
    let schema = schema();
    let definitions = &schema["$defs"];
    assert_fields(&schema, PROBLEM_FIELDS);
    assert_fields(&definitions["item"], ITEM_FIELDS);
    assert_fields(&definitions["limit"], LIMIT_FIELDS);
    assert_fields(&definitions["quota"], QUOTA_FIELDS);
    assert_fields(&definitions["agent"], AGENT_FIELDS);
    assert_fields(&definitions["table"]["properties"]["bundles"]["items"], BUNDLE_FIELDS);
    let curves = &definitions["curve"]["oneOf"];
    assert_eq!(curves[0]["enum"].as_array().unwrap()[..], CURVES[..2]);
    assert_fields(&curves[1], &CURVES[2..3]);
    assert_fields(&curves[2], &CURVES[3..]);
}

#[test]
fn the_schema_lists_the_readers_types() {
    let (schema, families) = (schema(), Reader::<f64>::FAMILIES);
    let listed = schema["$defs"]["valuation"]["oneOf"].as_array().unwrap();
    assert_eq!(listed.len(), families.len());
    for (reference, (name, fields, _)) in listed.iter().zip(families) {
        let definition = schema.pointer(&reference["$ref"].as_str().unwrap()[1..]).unwrap();
        assert_eq!(definition["properties"]["type"]["const"], *name);
        assert_fields(definition, &[&["type"], *fields].concat());
    }
}
