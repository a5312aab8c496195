//! Sparse graphs and their algorithms: nearest neighbours, affinity, eigenvectors, k-means,
//! modularity and sparse coding.

mod affinity;
mod bisection;
mod kmeans;
mod modularity;
mod neighbours;
mod sparse;
mod sparse_coding;
mod spectrum;

pub use affinity::{balanced, gaussian_chain, majority_vote};
pub use bisection::best_bisection;
pub use kmeans::spectral_clusters;
pub use modularity::{Modularity, best_partition, members};
pub use neighbours::Neighbours;
pub use sparse::Graph;
pub use sparse_coding::l1_graph;
pub use spectrum::{Eigenpairs, Embedding, embed, embed_dense};
