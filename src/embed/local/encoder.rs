//! The forward pass that BERT, RoBERTa, XLM-R, DistilBERT and MPNet share.

use std::path::Path;

use rayon::prelude::*;
use rten_simd::SimdUnaryOp;
use rten_vecmath::{ApproxGelu, Gelu};
use serde::Deserialize;
use tokenizers::Encoding;

use super::layers::{Linear, Norm, attend};
use super::weights::{Table, Weights};
use super::{CONFIG_FILE, read_json, unusable};
use crate::base::Result;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Family {
    Bert,
    #[serde(alias = "xlm-roberta", alias = "camembert")]
    Roberta,
    DistilBert,
    MpNet,
}

impl Family {
    /// What it calls the stack of layers, and in each: query, key, value, their mix and its norm; the two steps of
    /// the feed-forward part and its norm.
    #[rustfmt::skip]
    fn names(self) -> (&'static str, [&'static str; 8]) {
        match self {
            Self::Bert | Self::Roberta => ("encoder", [
                "attention.self.query", "attention.self.key", "attention.self.value", "attention.output.dense",
                "attention.output.LayerNorm", "intermediate.dense", "output.dense", "output.LayerNorm",
            ]),
            Self::DistilBert => ("transformer", [
                "attention.q_lin", "attention.k_lin", "attention.v_lin", "attention.out_lin",
                "sa_layer_norm", "ffn.lin1", "ffn.lin2", "output_layer_norm",
            ]),
            Self::MpNet => ("encoder", [
                "attention.attn.q", "attention.attn.k", "attention.attn.v", "attention.attn.o",
                "attention.LayerNorm", "intermediate.dense", "output.dense", "output.LayerNorm",
            ]),
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Activation {
    Gelu,
    #[serde(alias = "gelu_pytorch_tanh")]
    GeluNew,
}

/// A model's `config.json`. The aliases are DistilBERT's.
#[derive(Deserialize)]
pub struct Config {
    model_type: Family,
    #[serde(alias = "dim")]
    hidden_size: usize,
    #[serde(alias = "hidden_dim")]
    intermediate_size: usize,
    #[serde(alias = "n_layers")]
    num_hidden_layers: usize,
    #[serde(alias = "n_heads")]
    num_attention_heads: usize,
    #[serde(alias = "activation")]
    hidden_act: Activation,
    layer_norm_eps: Option<f32>,
    position_embedding_type: Option<String>,
}

impl Config {
    pub const KINDS: &str = "the kinds of model that run locally: BERT, RoBERTa, XLM-R, DistilBERT and MPNet";

    pub fn read(folder: &Path) -> Result<Self> {
        let file = folder.join(CONFIG_FILE);
        let is_runnable = |config: &Self| {
            config.hidden_size > 0
                && config.intermediate_size > 0
                && config.hidden_size.is_multiple_of(config.num_attention_heads)
                && config.position_embedding_type.as_deref().is_none_or(|kind| kind == "absolute")
        };
        let config = serde_json::from_value(read_json(&file)?).ok().filter(is_runnable);
        config.ok_or_else(|| unusable(&file, format!("it is not one of {}", Self::KINDS)))
    }
}

struct Layer {
    projection: Linear,
    mix: Linear,
    mix_norm: Norm,
    widen: Linear,
    narrow: Linear,
    norm: Norm,
}

pub struct Encoder {
    config: Config,
    pub weights: Weights,
    /// The largest tensor by far, of which a text needs a few rows.
    words: Table,
    positions: Vec<f32>,
    /// What marks the first and the second text of a pair, in models that do so.
    segments: Vec<f32>,
    norm: Norm,
    layers: Vec<Layer>,
    distance_bias: Vec<Vec<f32>>,
}

impl Encoder {
    pub fn load(folder: &Path) -> Result<Self> {
        let (config, weights) = (Config::read(folder)?, Weights::open(folder)?);
        let Config { model_type: family, hidden_size: width, intermediate_size: inner, .. } = config;
        let norm = |name: &str| Norm::load(&weights, name, width, config.layer_norm_eps.unwrap_or(1e-12));
        let rows_from = |name: &str, first: usize| {
            let table = weights.table(&format!("embeddings.{name}_embeddings.weight"), width)?;
            weights.rows(&table, first, table.rows.saturating_sub(first))
        };
        let layer = |number: usize| {
            let (stack, names) = family.names();
            let [query, key, value, mix, mix_norm, widen, narrow, last_norm] =
                names.map(|name| format!("{stack}.layer.{number}.{name}"));
            Ok(Layer {
                projection: Linear::load(&weights, &[&query, &key, &value], width, width)?,
                mix: Linear::load(&weights, &[&mix], width, width)?,
                mix_norm: norm(&mix_norm)?,
                widen: Linear::load(&weights, &[&widen], width, inner)?,
                narrow: Linear::load(&weights, &[&narrow], inner, width)?,
                norm: norm(&last_norm)?,
            })
        };
        // RoBERTa and MPNet count positions from after their padding token, which is number 1.
        let positions = rows_from("position", if matches!(family, Family::Roberta | Family::MpNet) { 2 } else { 0 })?;
        let has_segments = matches!(family, Family::Bert | Family::Roberta);
        Ok(Self {
            words: weights.table("embeddings.word_embeddings.weight", width)?,
            segments: if has_segments { rows_from("token_type", 0)? } else { vec![0.0; width] },
            norm: norm("embeddings.LayerNorm")?,
            layers: (0..config.num_hidden_layers).into_par_iter().map(layer).collect::<Result<_>>()?,
            distance_bias: match family {
                Family::MpNet => distance_bias(&weights, config.num_attention_heads, positions.len() / width)?,
                _ => Vec::new(),
            },
            positions,
            config,
            weights,
        })
    }

    /// The numbers in one token's state.
    pub fn width(&self) -> usize {
        self.config.hidden_size
    }

    /// The most tokens that it can take.
    pub fn window(&self) -> usize {
        self.positions.len() / self.width()
    }

    /// The last state of each token. There must be at least one, and no more than the window holds.
    pub fn run(&self, tokens: &Encoding) -> Result<Vec<f32>> {
        let width = self.width();
        let mut states = self.positions[..tokens.len() * width].to_vec();
        for ((state, id), segment) in states.chunks_exact_mut(width).zip(tokens.get_ids()).zip(tokens.get_type_ids()) {
            let word = self.weights.rows(&self.words, *id as usize, 1)?;
            let segment = self.segments.chunks_exact(width).nth(*segment as usize).unwrap_or(&self.segments);
            state.iter_mut().zip(word).zip(segment).for_each(|((state, word), segment)| *state += word + segment);
        }
        self.norm.apply(&mut states);
        for layer in &self.layers {
            let heads = self.config.num_attention_heads;
            layer.mix.add_to(&attend(&layer.projection.apply(&states), width, heads, &self.distance_bias), &mut states);
            layer.mix_norm.apply(&mut states);
            let mut wide = layer.widen.apply(&states);
            match self.config.hidden_act {
                Activation::Gelu => Gelu {}.map_mut(&mut wide),
                Activation::GeluNew => ApproxGelu {}.map_mut(&mut wide),
            }
            layer.narrow.add_to(&wide, &mut states);
            layer.norm.apply(&mut states);
        }
        Ok(states)
    }
}

/// MPNet has 16 learned biases for each direction: one for each distance below 8, and 8 for ever wider bands up to 128.
fn distance_bias(weights: &Weights, heads: usize, window: usize) -> Result<Vec<Vec<f32>>> {
    let learned = weights.tensor("encoder.relative_attention_bias.weight", &[32, heads])?;
    let bucket = |offset: isize| {
        let distance = offset.unsigned_abs();
        let band = if distance < 8 { distance } else { ((distance * distance).ilog2() as usize + 2).min(15) };
        band + if offset > 0 { 16 } else { 0 }
    };
    let offsets = || -(window as isize)..=window as isize;
    Ok((0..heads).map(|head| offsets().map(|offset| learned[bucket(offset) * heads + head]).collect()).collect())
}
