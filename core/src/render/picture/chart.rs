//! Lays out a forest over its text: tokens in order along the bottom, each node above the tokens that
//! it covers. A general graph layout would shuffle the tokens to save crossings.

use std::convert::Infallible;

use super::layout::{Layout, Point, size};
use crate::report::picture::{Edge, Graph, Mark, Shape};
use crate::support::{Lists, Order, components};

const GAP: Point = [14.0, 24.0];
/// How far an edge bends aside at each try to miss the nodes in its way, and how many tries there are.
const BEND: f64 = 22.0;
const TRIES: i32 = 12;
const SEGMENTS: u32 = 12;

pub fn layout(graph: &Graph) -> Layout {
    let sizes: Vec<Point> = graph.nodes.iter().map(size).collect();
    let tokens = graph.nodes.iter().zip(&sizes).filter(|(node, _)| node.mark == Mark::Token);
    let half_column = tokens.map(|(_, size)| size[0] + GAP[0]).fold(58.0, f64::max) / 2.0;
    let wanted = |node: usize| f64::from(graph.nodes[node].position) * half_column;
    let mut nodes: Vec<[Point; 2]> = sizes.iter().map(|&size| [[0.0; 2], size]).collect();
    let mut top = 0.0;
    for mut row in rows(graph).into_iter().rev() {
        row.order_by_key(|&node| graph.nodes[node].position);
        let height = row.iter().map(|&node| sizes[node][1]).fold(0.0, f64::max);
        // Crowded nodes are pushed right, and then all move back by the mean of that.
        let (mut free, mut pushed) = (f64::MIN, 0.0);
        for &node in &row {
            let x = wanted(node).max(free + sizes[node][0] / 2.0);
            (free, pushed) = (x + sizes[node][0] / 2.0 + GAP[0], pushed + x - wanted(node));
            nodes[node][0] = [x, top + height / 2.0];
        }
        row.iter().for_each(|&node| nodes[node][0][0] -= pushed / row.len() as f64);
        top += height + GAP[1];
    }
    let mut edges: Vec<_> = graph.edges.iter().map(|edge| (route(&nodes, edge), None)).collect();
    let sides =
        nodes.iter().flat_map(|[centre, size]| [centre[0] - size[0] / 2.0, centre[0] + size[0] / 2.0]);
    let all = sides.chain(edges.iter().flat_map(|(points, _)| points).map(|point| point[0]));
    let (left, right) = all.fold((f64::MAX, f64::MIN), |(left, right), x| (left.min(x), right.max(x)));
    let points =
        nodes.iter_mut().map(|[centre, _]| centre).chain(edges.iter_mut().flat_map(|(points, _)| points));
    points.for_each(|point| point[0] -= left);
    Layout { size: [right - left, top - GAP[1]], nodes, edges, references: Vec::new() }
}

/// The nodes by height, from the tokens up. An alternative stays right below its node.
fn rows(graph: &Graph) -> Vec<Vec<usize>> {
    let pairs: Vec<(u32, u32)> = graph.edges.iter().map(|edge| (edge.from as u32, edge.to as u32)).collect();
    let children = Lists::group(graph.nodes.len(), &pairs);
    let mut heights = vec![0; graph.nodes.len()];
    let Ok(()) = components::<_, Infallible>(
        heights.len(),
        [0],
        |node| children[node as usize].iter().copied(),
        |cycle| {
            for node in cycle.iter().rev().map(|&node| node as usize) {
                let floor = usize::from(graph.nodes[node].mark != Mark::Token);
                let above =
                    children[node].iter().map(|&child| heights[child as usize] + 1).fold(floor, usize::max);
                heights[node] = above;
            }
            Ok(())
        },
    );
    for edge in graph.edges.iter().filter(|edge| graph.nodes[edge.to].shape == Shape::Dot) {
        heights[edge.to] = heights[edge.from].saturating_sub(1);
    }
    let mut rows = vec![Vec::new(); heights.iter().max().map_or(0, |highest| highest + 1)];
    heights.iter().enumerate().for_each(|(node, &height)| rows[height].push(node));
    rows.retain(|row| !row.is_empty());
    rows
}

/// The straightest curve that misses the other nodes, or else the one that touches them least.
/// A faint edge may pass behind them.
fn route(nodes: &[[Point; 2]], &Edge { from, to, mark, .. }: &Edge) -> Vec<Point> {
    let ([[from_x, from_y], from_size], [[to_x, to_y], to_size]) = (nodes[from], nodes[to]);
    let closes_cycle = to_y <= from_y;
    let (start, end) = match closes_cycle {
        true => ([from_x + from_size[0] / 2.0, from_y], [to_x + to_size[0] / 2.0, to_y]),
        false => ([from_x, from_y + from_size[1] / 2.0], [to_x, to_y - to_size[1] / 2.0]),
    };
    let curve = |bend: f64, segments: u32| -> Vec<Point> {
        let at = |t: f64| {
            [
                start[0] + t * (end[0] - start[0]) + 4.0 * t * (1.0 - t) * bend,
                start[1] + t * (end[1] - start[1]),
            ]
        };
        (0..=segments).map(|step| at(f64::from(step) / f64::from(segments))).collect()
    };
    let is_inside = |point: &Point, [centre, size]: &[Point; 2]| {
        (0..2).all(|axis| (point[axis] - centre[axis]).abs() < size[axis] / 2.0 + 4.0)
    };
    let between = |&(at, [centre, _]): &(usize, &[Point; 2])| {
        mark != Mark::Faint && at != from && at != to && (centre[1] - from_y) * (centre[1] - to_y) < 0.0
    };
    let obstacles: Vec<_> = nodes.iter().enumerate().filter(between).map(|(_, node)| node).collect();
    let touches = |bend: f64| {
        curve(bend, 3 * SEGMENTS)
            .iter()
            .filter(|point| obstacles.iter().any(|node| is_inside(point, node)))
            .count()
    };
    let bends = (i32::from(closes_cycle)..TRIES).map(|at| {
        f64::from(if closes_cycle {
            at
        } else if at % 2 == 0 {
            at / 2
        } else {
            -(at + 1) / 2
        }) * BEND
    });
    let bend = bends.min_by_key(|&bend| touches(bend)).unwrap_or_default();
    curve(bend, if bend == 0.0 { 1 } else { SEGMENTS })
}
