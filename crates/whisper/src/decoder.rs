//! Whisper's text decoder: predicts the next token from the previous ones and the encoded audio.

use songmap_analysis::numeric::{RowMatrix, add_to};
use songmap_audio::support::Result;

use super::checkpoint::Checkpoint;
use super::layers::{
    Attention, FeedForward, HeadCache, LayerNorm, Linear, Mask, append, attend, weights,
};
use super::vocabulary::{Head, Token};

pub(super) const MAX_TOKENS: usize = 448;

struct DecoderLayer {
    self_attention: Attention,
    cross_attention: Attention,
    feed_forward: FeedForward,
}

pub(super) struct Decoder {
    /// The output projection, whose weights are tied to the token embeddings.
    tokens: Linear,
    positions: RowMatrix,
    layers: Vec<DecoderLayer>,
    norm: LayerNorm,
}

/// The cached attention keys and values of an audio window or a token sequence, by layer and head.
#[derive(Clone, Default)]
pub(super) struct KeyValueCache {
    layers: Vec<Vec<HeadCache>>,
    positions: usize,
}

impl Decoder {
    pub fn read(checkpoint: &Checkpoint, width: usize) -> Result<Self> {
        let layer = |name: &String| {
            Ok(DecoderLayer {
                self_attention: checkpoint.attention(&format!("{name}.self_attn"), width)?,
                cross_attention: checkpoint.attention(&format!("{name}.encoder_attn"), width)?,
                feed_forward: checkpoint.feed_forward(name, width)?,
            })
        };
        let token_count = checkpoint.size("decoder.embed_tokens.weight", 0)?;
        Ok(Self {
            tokens: checkpoint.linear("decoder.embed_tokens", width, token_count)?,
            positions: checkpoint.rows("decoder.embed_positions.weight", MAX_TOKENS, width)?,
            layers: checkpoint
                .layers("decoder")
                .iter()
                .map(layer)
                .collect::<Result<_>>()?,
            norm: checkpoint.norm("decoder.layer_norm", width)?,
        })
    }

    pub fn token_count(&self) -> usize {
        self.tokens.weights.len()
    }

    pub fn cross_attention_cache(&self, encoded: &RowMatrix) -> KeyValueCache {
        let mut layers = vec![Vec::new(); self.layers.len()];
        for (layer, heads) in self.layers.iter().zip(&mut layers) {
            layer.cross_attention.extend_cache(encoded, heads);
        }
        KeyValueCache {
            layers,
            positions: encoded.len(),
        }
    }

    /// Appends an equal share of `tokens` to each sequence in `texts`. Returns each token's hidden
    /// state, and the cross-attention weights of the `watched` heads.
    pub fn forward(
        &self,
        audio: &KeyValueCache,
        texts: &mut [KeyValueCache],
        tokens: &[Token],
        watched: &[Head],
    ) -> (RowMatrix, Vec<RowMatrix>) {
        let share = tokens.len() / texts.len();
        let mut state = RowMatrix::build(tokens.len(), self.positions.width, |index, row| {
            row.copy_from_slice(self.tokens.weights.row(tokens[index]));
            add_to(
                row,
                self.positions
                    .row(texts[index / share].positions + index % share),
            );
        });
        for text in texts.iter_mut() {
            text.layers.resize(self.layers.len(), Vec::new());
            text.positions += share;
        }
        let mut attentions = Vec::new();
        for (depth, layer) in self.layers.iter().enumerate() {
            let change = self_attend(&layer.self_attention, &state, texts, depth);
            add_to(&mut state.values, &change.values);

            let queries = layer
                .cross_attention
                .query
                .apply(&layer.cross_attention.norm.apply(&state));
            let heads = &audio.layers[depth];
            for (head, cache) in heads.iter().enumerate() {
                if watched.contains(&[depth, head]) {
                    attentions.push(weights(&queries, head, cache, Mask::None));
                }
            }
            let change = layer
                .cross_attention
                .output
                .apply(&attend(&queries, heads, Mask::None));
            add_to(&mut state.values, &change.values);

            let change = layer.feed_forward.apply(&state);
            add_to(&mut state.values, &change.values);
        }
        (state, attentions)
    }

    /// The next-token logits for each hidden state.
    pub fn logits(&self, states: &RowMatrix) -> RowMatrix {
        self.tokens.apply(&self.norm.apply(states))
    }
}

/// Batched causal self-attention: the sequences share the projections, and each attends only to
/// itself.
fn self_attend(
    attention: &Attention,
    state: &RowMatrix,
    texts: &mut [KeyValueCache],
    depth: usize,
) -> RowMatrix {
    let normal = attention.norm.apply(state);
    let [queries, keys, values] =
        [&attention.query, &attention.key, &attention.value].map(|linear| linear.apply(&normal));
    let share = state.len() / texts.len();
    let mut found = RowMatrix::new(state.width);
    for (index, text) in texts.iter_mut().enumerate() {
        let rows_of = |rows: &RowMatrix| rows.select(index * share..(index + 1) * share);
        let heads = &mut text.layers[depth];
        append(heads, &rows_of(&keys), &rows_of(&values));
        found
            .values
            .extend(attend(&rows_of(&queries), heads, Mask::Causal).values);
    }
    attention.output.apply(&found)
}
