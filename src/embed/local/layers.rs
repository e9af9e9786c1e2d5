//! The arithmetic of a transformer, over rten's kernels. A text's states are one row of numbers for each token.

use rten_gemm::{BiasVector, GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};
use rten_simd::SimdOp;
use rten_tensor::Matrix;
use rten_vecmath::{Normalize, NormalizeOptions, Softmax, Sum, SumSquareSub};

use super::weights::Weights;
use crate::base::Result;

pub struct Linear {
    weight: PackedBMatrix<f32>,
    bias: Vec<f32>,
    inputs: usize,
}

impl Linear {
    /// The layers of `names` side by side, each from `inputs` to `outputs` numbers.
    pub fn load(weights: &Weights, names: &[&str], inputs: usize, outputs: usize) -> Result<Self> {
        let (mut weight, mut bias) = (Vec::new(), Vec::new());
        for name in names {
            weight.extend(weights.tensor(&format!("{name}.weight"), &[outputs, inputs])?);
            bias.extend(weights.tensor(&format!("{name}.bias"), &[outputs])?);
        }
        let weight = executor().prepack_b(matrix(&weight, [inputs, bias.len()], [1, inputs]));
        Ok(Self { weight, bias, inputs })
    }

    pub fn apply(&self, states: &[f32]) -> Vec<f32> {
        let mut output = vec![0.0; states.len() / self.inputs * self.bias.len()];
        self.multiply(states, &mut output, 0.0);
        output
    }

    /// Adds the layer's output to `residual`.
    pub fn add_to(&self, states: &[f32], residual: &mut [f32]) {
        self.multiply(states, residual, 1.0);
    }

    fn multiply(&self, states: &[f32], output: &mut [f32], beta: f32) {
        let states = matrix(states, [states.len() / self.inputs, self.inputs], [self.inputs, 1]);
        let options = GemmOptions { beta, bias: Some(BiasVector::Row(&self.bias)), ..Default::default() };
        multiply(output, states, GemmInputB::Packed(&self.weight), options);
    }
}

pub struct Norm {
    scale: Vec<f32>,
    bias: Vec<f32>,
    epsilon: f32,
}

impl Norm {
    pub fn load(weights: &Weights, name: &str, width: usize, epsilon: f32) -> Result<Self> {
        let part = |part| weights.tensor(&format!("{name}.{part}"), &[width]);
        Ok(Self { scale: part("weight")?, bias: part("bias")?, epsilon })
    }

    pub fn apply(&self, states: &mut [f32]) {
        for row in states.chunks_exact_mut(self.scale.len()) {
            let mean = Sum::new(row).dispatch() / row.len() as f32;
            let variance = SumSquareSub::new(row, mean).dispatch() / row.len() as f32;
            let options = NormalizeOptions {
                pre_scale_bias: mean,
                scale: (variance + self.epsilon).sqrt().recip(),
                element_scale: Some(&self.scale),
                bias: 0.0,
                element_bias: Some(&self.bias),
            };
            Normalize::new_mut(row, options).dispatch();
        }
    }
}

/// Self-attention. Each row of `projected` is a token's query, key and value, each `width` wide. `distance_bias` is
/// empty, or holds for each head what to add to a score, by the key's position less the query's, from the lowest.
pub fn attend(projected: &[f32], width: usize, heads: usize, distance_bias: &[Vec<f32>]) -> Vec<f32> {
    let (tokens, stride, size) = (projected.len() / (3 * width), 3 * width, width / heads);
    let (mut scores, mut mixed) = (vec![0.0; tokens * tokens], vec![0.0; tokens * size]);
    let mut output = vec![0.0; tokens * width];
    for head in 0..heads {
        let [queries, keys, values] = [0, 1, 2].map(|part| &projected[part * width + head * size..]);
        let keys = GemmInputB::Unpacked(matrix(keys, [size, tokens], [1, stride]));
        let scaled = GemmOptions { alpha: (size as f32).sqrt().recip(), ..Default::default() };
        multiply(&mut scores, matrix(queries, [tokens, size], [stride, 1]), keys, scaled);
        for (token, row) in scores.chunks_exact_mut(tokens).enumerate() {
            if let Some(bias) = distance_bias.get(head) {
                row.iter_mut().zip(&bias[bias.len() / 2 - token..]).for_each(|(score, bias)| *score += bias);
            }
            Softmax::new_mut(row).dispatch();
        }
        let values = GemmInputB::Unpacked(matrix(values, [tokens, size], [stride, 1]));
        multiply(&mut mixed, matrix(&scores, [tokens, tokens], [tokens, 1]), values, GemmOptions::default());
        for (row, part) in output.chunks_exact_mut(width).zip(mixed.chunks_exact(size)) {
            row[head * size..][..size].copy_from_slice(part);
        }
    }
    output
}

/// It only picks the kernel for this CPU, and cannot be sent between threads, so none is kept.
fn executor() -> GemmExecutor {
    GemmExecutor::new()
}

fn multiply(output: &mut [f32], a: Matrix<'_>, b: GemmInputB<'_, f32>, options: GemmOptions<'_, f32, f32, f32>) {
    executor().gemm(output, GemmInputA::Unpacked(a), b, options).expect("shapes are checked when a model is loaded");
}

fn matrix(numbers: &[f32], shape: [usize; 2], strides: [usize; 2]) -> Matrix<'_> {
    Matrix::from_slice_with_strides(shape, numbers, strides).expect("shapes are checked when a model is loaded")
}
