//! Descriptors to sparse graphs, and the mathematics of graphs: neighbours, affinity,
//! eigenvectors, k-means, modularity.

mod affinity;
mod halving;
mod kmeans;
mod modularity;
mod neighbours;
mod sparse;
mod sparse_coding;
mod spectrum;

pub(crate) use affinity::{balanced, gaussian_chain, majority_vote};
pub(crate) use halving::best_halving;
pub(crate) use kmeans::spectral_clusters;
pub(crate) use modularity::{Modularity, best_partition, members};
pub(crate) use neighbours::Neighbours;
pub(crate) use sparse::Graph;
pub(crate) use sparse_coding::l1_graph;
pub(crate) use spectrum::{Eigenpairs, Embedding, embed, embed_dense};
