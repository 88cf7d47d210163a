//! The summary of a reduction.

use serde_json::{Value, json};
use zth_extractor::{Reduction, ReductionCheck};

use super::record::RunRecord;

/// The content of the `summary.json` of a reduction.
pub fn reduction_summary(result: &Reduction, record: &RunRecord) -> Value {
    let boundaries = result.model.boundaries();
    let of_check = |check: &ReductionCheck| {
        let films: Value = boundaries.iter().map(|boundary| &boundary.name).zip(check.h.iter().copied()).collect();
        json!({ "h": films, "difference": check.difference })
    };
    let entries = json!({
        "order": result.model.order(),
        "boundaries": boundaries.iter().map(|boundary| json!({ "name": boundary.name, "range": boundary.range, "h": boundary.h })).collect::<Value>(),
        "reduction_error": result.reduction_error,
        "checks": result.checks.iter().map(of_check).collect::<Value>(),
    });
    record.summary(&result.accuracy, &result.diagnostics, entries)
}
