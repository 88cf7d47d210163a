//! Models, and the three ways to solve them.

mod catalogue;

pub use catalogue::{BuiltInMaterial, ExampleModel, built_in_materials, model_schema};
pub use zth_extractor::{
    Accuracy, Benchmark, BenchmarkOptions, Case, Comparison, CurrentPath, Energy, ExtractOptions, Extraction, Freeze,
    GridTiming, GroupLayers, HeatFlow, InterfaceFlow, LayerCurve, Linearity, LinearityOptions, Load, Method, Rth, Run,
    SimulateOptions, Simulation, UsedCorrelation, WireTemperature, benchmark, extract, linearity, simulate,
};
pub use zth_mesher::{Model, ModelError, ModelSource};
pub use zth_solver::{Adapter, Device, GpuCounts, SolveError, adapters};
