//! Packs the drawings of separate components into one frame.

use super::Point;

/// The frame's width over its height.
const ASPECT: f64 = 1.4;
/// Between two drawings, in lengths of an edge.
const GAP: f64 = 0.8;

/// Each goes as high up as there is room, and then as far left. The tallest go first.
pub fn pack(drawings: &mut [Vec<Point>]) {
    let sizes: Vec<_> = drawings.iter_mut().map(|drawing| lay_flat(drawing).map(|side| side + GAP)).collect();
    let mut order: Vec<_> = (0..sizes.len()).collect();
    order.sort_by(|&a, &b| sizes[b][1].total_cmp(&sizes[a][1]));
    let area: f64 = sizes.iter().map(|[width, height]| width * height).sum();
    let least = sizes.iter().map(|size| size[0]).fold((area * ASPECT).sqrt(), f64::max);
    // Of some widths, the one under which the drawings come out largest.
    let tries = (0..12).map(|more| corners(&sizes, &order, least * (1.0 + 0.08 * f64::from(more))));
    let span = |corners: &Vec<Point>| {
        corners
            .iter()
            .zip(&sizes)
            .map(|(at, size)| (at[0] + size[0]).max(ASPECT * (at[1] + size[1])))
            .fold(0.0, f64::max)
    };
    let best = tries.min_by(|a, b| span(a).total_cmp(&span(b))).unwrap_or_default();
    for (drawing, [left, top]) in drawings.iter_mut().zip(best) {
        drawing.iter_mut().for_each(|[x, y]| (*x, *y) = (*x + left, -(*y + top)));
    }
}

/// The upper left corner of each box, in a frame of this `width`.
fn corners(sizes: &[Point], order: &[usize], width: f64) -> Vec<Point> {
    const COLUMNS: usize = 400;
    let (mut depths, mut corners) = ([0.0; COLUMNS], vec![Point::default(); sizes.len()]);
    let column = width / COLUMNS as f64;
    for &index in order {
        let span = ((sizes[index][0] / column).ceil() as usize).clamp(1, COLUMNS);
        let places = depths.windows(span).map(|under| under.iter().copied().fold(0.0, f64::max)).enumerate();
        let (first, top) = places.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        depths[first..first + span].fill(top + sizes[index][1]);
        corners[index] = [first as f64 * column, top];
    }
    corners
}

/// Turns a drawing so that its main axis is level, moves its corner to the origin, and returns its size.
fn lay_flat(points: &mut [Point]) -> Point {
    let mean = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let moment = |a: usize, b: usize| points.iter().map(|at| (at[a] - mean[a]) * (at[b] - mean[b])).sum::<f64>();
    let (sin, cos) = ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
    points.iter_mut().for_each(|[x, y]| (*x, *y) = (*x * cos + *y * sin, *y * cos - *x * sin));
    [0, 1].map(|axis| {
        let least = points.iter().map(|point| point[axis]).fold(f64::INFINITY, f64::min);
        points.iter_mut().for_each(|point| point[axis] -= least);
        points.iter().map(|point| point[axis]).fold(0.0, f64::max)
    })
}
