//! The edges that could join two pieces, thinned to a forest whenever they grow many.

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;

use super::nodes::Nodes;

/// Fewer than this are not worth thinning.
const FEWEST: usize = 1 << 14;

pub struct Link {
    pub key: u64,
    pub row: usize,
    pub ends: [u32; 2],
}

#[derive(Default)]
pub struct Links {
    links: Vec<Link>,
    /// How many were left when they were last thinned.
    forest: usize,
    /// The nodes of the links so far, by id.
    in_order: Vec<u32>,
    is_listed: Vec<bool>,
}

impl Links {
    pub fn add(&mut self, link: Link, nodes: &Nodes) {
        self.links.push(link);
        // Thinning takes time for each node too, so it waits for as many new links.
        if self.links.len() >= self.forest + nodes.len().max(FEWEST) {
            self.thin(nodes);
        }
    }

    /// With what thinning takes for each node: its place, its rank and its set.
    pub fn bytes(&self, nodes: &Nodes) -> usize {
        (self.forest + nodes.len()).min(self.links.capacity()) * size_of::<Link>() + 14 * nodes.len()
    }

    pub fn into_forest(mut self, nodes: &Nodes) -> Vec<Link> {
        self.thin(nodes);
        self.links
    }

    fn thin(&mut self, nodes: &Nodes) {
        if self.links.is_empty() {
            return;
        }
        let Self { links, in_order, is_listed, .. } = self;
        is_listed.resize(nodes.len(), false);
        let (ends, listed) = (links.iter().flat_map(|link| link.ends), in_order.len());
        in_order.extend(ends.filter(|&node| !std::mem::replace(&mut is_listed[node as usize], true)));
        if in_order.len() > listed {
            in_order.sort_by_key(|&node| nodes.key(node));
        }
        let mut rank = vec![0; nodes.len()];
        (0..).zip(in_order.iter()).for_each(|(place, &node)| rank[node as usize] = place);

        // Ranks stand in for the nodes while the links are sorted, to spare a look-up in each comparison.
        links.iter_mut().for_each(|link| link.ends = link.ends.map(|node| rank[node as usize]));
        links.sort_unstable_by_key(|&Link { key, row, ends: [source, target] }| {
            (Reverse(key), source.min(target), source.max(target), source, row)
        });
        let mut joined = UnionFind::new(nodes.len());
        links.retain_mut(|link| {
            link.ends = link.ends.map(|place| in_order[place as usize]);
            joined.union(nodes.piece(link.ends[0]), nodes.piece(link.ends[1]))
        });
        self.forest = self.links.len();
    }
}
