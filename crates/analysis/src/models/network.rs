//! Runs the small trained networks in `weights/`. The programs in `training/` make them.
//!
//! Inputs and outputs go by name, and the file states their shapes. A network that does not fit the
//! code is a fault of the build, so it panics at its first use rather than give wrong numbers.

use std::ops::Range;
use std::sync::{Arc, LazyLock};
use std::{panic, thread};

use rten::{Model, ModelOptions, RunOptions, ThreadPool, ValueView, op_registry};

use crate::numeric::RowMatrix;

pub(crate) static PULSE: LazyLock<Network> =
    LazyLock::new(|| Network::load(include_bytes!("../../weights/pulse.onnx")));
pub(crate) static BEATS: LazyLock<Network> =
    LazyLock::new(|| Network::load(include_bytes!("../../weights/beats.onnx")));
pub(crate) static FORM: LazyLock<Network> =
    LazyLock::new(|| Network::load(include_bytes!("../../weights/form.onnx")));
pub(crate) static VOICE: LazyLock<Network> =
    LazyLock::new(|| Network::load(include_bytes!("../../weights/voice.onnx")));
pub(crate) static CHORDS: LazyLock<Network> =
    LazyLock::new(|| Network::load(include_bytes!("../../weights/chords.onnx")));

#[derive(Debug, Clone)]
pub struct NetworkInput {
    pub name: &'static str,
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
}

impl NetworkInput {
    pub fn new(name: &'static str, rows: RowMatrix) -> Self {
        Self {
            name,
            shape: vec![rows.len(), rows.width],
            values: rows.values,
        }
    }

    /// A range of the rows of a two-dimensional input.
    pub fn rows(&self, rows: Range<usize>) -> Self {
        let width = self.shape[1];
        Self {
            name: self.name,
            shape: vec![rows.len(), width],
            values: self.values[rows.start * width..rows.end * width].to_vec(),
        }
    }

    /// Stacks matrices of one shape along a new first axis.
    pub fn stacked<const N: usize>(name: &'static str, tables: [RowMatrix; N]) -> Self {
        Self {
            name,
            shape: vec![N, tables[0].len(), tables[0].width],
            values: tables.map(|table| table.values).concat(),
        }
    }
}

pub(crate) struct Network(Model);

impl Network {
    fn load(onnx: &'static [u8]) -> Self {
        let load = || {
            // Naming the operators keeps all others out of the program.
            let operators = op_registry!(
                Add,
                Cast,
                Concat,
                ConstantOfShape,
                Conv,
                Div,
                Flatten,
                Gather,
                Gemm,
                Greater,
                LSTM,
                LogSoftmax,
                MatMul,
                Mul,
                ReduceMax,
                ReduceMean,
                ReduceSum,
                Relu,
                Reshape,
                Shape,
                Sigmoid,
                Slice,
                Softmax,
                Sub,
                Transpose,
                Unsqueeze
            );
            ModelOptions::with_ops(operators).load_static_slice(onnx)
        };
        let model = on_one_thread(|_| load());
        Self(model.expect("the embedded network loads"))
    }

    /// Runs the network. Every output is a matrix.
    pub fn run<const N: usize>(
        &self,
        inputs: &[NetworkInput],
        outputs: [&str; N],
    ) -> [RowMatrix; N] {
        let node = |name: &str| self.0.node_id(name).expect("the network has this name");
        let named = inputs.iter().map(|input| {
            let view = ValueView::from_shape(input.shape.as_slice(), input.values.as_slice());
            let view = view.expect("the values fill the shape");
            (node(input.name), view.into())
        });
        let results = on_one_thread(|pool| {
            let options = RunOptions::default().with_thread_pool(Some(pool));
            self.0
                .run_n(named.collect(), outputs.map(node), Some(options))
        });
        results.expect("the inputs fit the network").map(|value| {
            let ([_, width], values) = value.into_shape_vec().expect("the output is a table");
            RowMatrix { width, values }
        })
    }
}

/// Runs `work` on one thread, so that the order of summation does not depend on the machine.
///
/// A plain thread waits for it. A rayon worker would steal other work meanwhile, which could need
/// the network that is being loaded, or block in turn and overflow the stack.
fn on_one_thread<T: Send>(work: impl FnOnce(Arc<ThreadPool>) -> T + Send) -> T {
    let pool = Arc::new(ThreadPool::with_num_threads(1));
    let in_pool = || pool.run(|| work(pool.clone()));
    let outcome = thread::scope(|scope| scope.spawn(in_pool).join());
    outcome.unwrap_or_else(|cause| panic::resume_unwind(cause))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use serde::Deserialize;

    use super::*;

    /// What PyTorch gave for inputs of these shapes.
    #[derive(Deserialize)]
    struct Example {
        #[serde(borrow)]
        inputs: BTreeMap<&'static str, Vec<usize>>,
        outputs: BTreeMap<String, Vec<f32>>,
    }

    fn waves(name: &'static str, shape: Vec<usize>) -> NetworkInput {
        let count = shape.iter().product();
        let values = (0..count).map(|index| (0.37 * index as f64).sin() as f32);
        NetworkInput {
            name,
            shape,
            values: values.collect(),
        }
    }

    fn assert_agrees(network: &Network, example: &'static str) {
        let example: Example = serde_json::from_str(example).unwrap();
        let inputs = example.inputs.into_iter();
        let inputs: Vec<NetworkInput> = inputs.map(|(name, shape)| waves(name, shape)).collect();
        assert!(!example.outputs.is_empty());
        for (name, expected) in example.outputs {
            let [found] = network.run(&inputs, [&name]);
            assert_eq!(found.values.len(), expected.len(), "{name}");
            for (found, expected) in found.values.iter().zip(expected) {
                assert!(
                    (found - expected).abs() < 2e-3,
                    "{name}: {found} {expected}"
                );
            }
        }
    }

    #[test]
    fn the_networks_give_what_they_gave_their_trainer() {
        assert_agrees(&PULSE, include_str!("../../test-data/pulse-network.json"));
        assert_agrees(&BEATS, include_str!("../../test-data/beats-network.json"));
        assert_agrees(&FORM, include_str!("../../test-data/form-network.json"));
        assert_agrees(&VOICE, include_str!("../../test-data/voice-network.json"));
        assert_agrees(&CHORDS, include_str!("../../test-data/chords-network.json"));
    }

    #[test]
    #[should_panic(expected = "the inputs fit the network")]
    fn a_cue_too_many_fails_at_once() {
        let text = include_str!("../../test-data/beats-network.json");
        let example: Example = serde_json::from_str(text).unwrap();
        let widened = example.inputs.into_iter().map(|(name, mut shape)| {
            shape[1] += usize::from(name == "onsets");
            waves(name, shape)
        });
        BEATS.run(&widened.collect::<Vec<_>>(), ["places"]);
    }
}
