//! Lays out a graph and draws it as SVG. It has only classes, so the style sheet gives its colours.

use std::collections::BTreeMap;

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use maud::{Markup, html};

use crate::render::drawing::{Drawing, Look};
use crate::support::guard;
use crate::support::text::{brief, count, join};

const MOST_NODES: usize = 60;
const MOST_EDGES: usize = 120;
/// The width of a character of the style sheet's 12px monospace, rounded up.
const CHARACTER: f64 = 7.4;
const MARGIN: f64 = 8.0;

/// The arrowhead, which all the graphs of a page share.
pub fn definitions() -> Markup {
    html! { svg.definitions aria-hidden="true" { defs {
        marker id="head" markerWidth="8" markerHeight="7" refX="8" refY="3.5"
            markerUnits="userSpaceOnUse" orient="auto-start-reverse" { path d="M0 0L8 3.5L0 7z" {} }
    } } }
}

pub fn fits(drawing: &Drawing) -> bool {
    drawing.nodes.len() <= MOST_NODES && drawing.edges.len() <= MOST_EDGES
}

pub fn figure(drawing: &Drawing, orientation: Orientation) -> Markup {
    figure_of_points(drawing, orientation, &[])
}

/// The box of each of the first nodes gets the name of its point as `data-point`.
pub fn figure_of_points(drawing: &Drawing, orientation: Orientation, points: &[String]) -> Markup {
    if drawing.nodes.is_empty() {
        return html! {};
    }
    let size = format!(
        "{} and {}",
        count(drawing.nodes.len(), "node"),
        count(drawing.edges.len(), "edge")
    );
    let canvas = fits(drawing).then(|| guard::catch(|| draw(drawing, orientation, points)));
    html! { figure {
        figcaption { (drawing.title) }
        @match canvas {
            Some(Ok(Canvas { arrows, shapes, bounds: Some((low, high)), .. })) => {
                @let (width, height) = (high.x - low.x + 2.0 * MARGIN, high.y - low.y + 2.0 * MARGIN);
                div.scroll tabindex="0" {
                    svg role="img" aria-label={ (drawing.title) ": " (size) } width=(width.ceil()) height=(height.ceil())
                        viewBox=(format!("{:.0} {:.0} {width:.0} {height:.0}", low.x - MARGIN, low.y - MARGIN))
                    { @for shape in arrows.iter().chain(&shapes) { (shape) } }
                }
            }
            Some(_) => p.omitted { "Left out: a graph of " (size) " that could not be laid out." },
            None => p.omitted { "Left out: a graph of " (size) ", which is too large to draw." },
        }
    } }
}

fn draw(drawing: &Drawing, orientation: Orientation, points: &[String]) -> Canvas {
    // The layout takes a character to be as wide as its font is high.
    let look = StyleAttr { font_size: CHARACTER.ceil() as usize, ..StyleAttr::simple() };
    let mut graph = VisualGraph::new(orientation);
    let mut canvas = Canvas::default();
    let nodes = drawing.nodes.iter().enumerate().map(|(index, (label, kind))| {
        let label = brief(label, 36);
        let size = Point::new(width(&label) + 18.0, 26.0);
        let class = match kind {
            Look::Plain => "plain",
            Look::Summary => "many",
            Look::Marked => "marked",
        };
        let shape = ShapeKind::Box(label);
        let key = index.to_string();
        canvas.boxes.insert(key.clone(), (class, points.get(index).cloned()));
        let mut element =
            Element::create_with_properties(shape, look.clone(), orientation, size, key);
        element.pos = Position::new(Point::zero(), size, Point::zero(), Point::splat(30.0));
        graph.add_node(element)
    });
    let nodes: Vec<_> = nodes.collect();
    // An edge that would close a cycle is turned round, and that should be the one that goes back.
    let mut edges: Vec<_> = drawing.edges.iter().collect();
    edges.sort_by_key(|(from, to, _)| to <= from);
    for (from, to, label) in edges {
        let properties = (from == to).then(|| "loop".to_owned());
        let arrow =
            Arrow { text: brief(label, 20), look: look.clone(), properties, ..Arrow::default() };
        graph.add_edge(arrow, nodes[*from], nodes[*to]);
    }
    graph.do_it(false, false, false, &mut canvas);
    canvas
}

/// The layout draws an edge from a node to itself out and back along one line. This opens it up.
fn open_loop(path: &[(Point, Point)]) -> Option<[(Point, Point); 2]> {
    let &[(start, _), (_, tip), _] = path else { return None };
    let out = tip.sub(start);
    let (tip, across) = match out.y.abs() > out.x.abs() {
        true => (Point::new(start.x, tip.y), Point::new(1.0, 0.0)),
        false => (Point::new(tip.x, start.y), Point::new(0.0, 1.0)),
    };
    let (near, far) = (across.scale(5.0), across.scale(20.0));
    Some([(start.sub(near), tip.sub(far)), (tip.add(far), start.add(near))])
}

fn width(text: &str) -> f64 {
    CHARACTER * text.chars().count() as f64
}

#[derive(Default)]
struct Canvas {
    /// The class and the point of each node, by the one string that the layout hands back.
    boxes: BTreeMap<String, (&'static str, Option<String>)>,
    /// They are drawn first, so that none crosses out a label.
    arrows: Vec<Markup>,
    shapes: Vec<Markup>,
    bounds: Option<(Point, Point)>,
}

impl Canvas {
    fn cover(&mut self, it: Point) {
        let (low, high) = self.bounds.get_or_insert((it, it));
        *low = Point::new(low.x.min(it.x), low.y.min(it.y));
        *high = Point::new(high.x.max(it.x), high.y.max(it.y));
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(
        &mut self,
        at: Point,
        size: Point,
        _: &StyleAttr,
        key: Option<String>,
        _: Option<ClipHandle>,
    ) {
        let (class, point) = key.and_then(|it| self.boxes.remove(&it)).unzip();
        self.cover(at);
        self.cover(at.add(size));
        self.shapes.push(html! {
            rect class=[class] data-point=[point.flatten()] x=(at.x.round()) y=(at.y.round()) width=(size.x.round()) height=(size.y.round()) rx="4" {}
        });
    }

    fn draw_line(&mut self, from: Point, to: Point, look: &StyleAttr, _: Option<String>) {
        self.draw_arrow(&[(from, from), (to, to)], false, (false, false), look, None, "");
    }

    fn draw_circle(&mut self, centre: Point, size: Point, look: &StyleAttr, key: Option<String>) {
        self.draw_rect(centre.sub(size.scale(0.5)), size, look, key, None);
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        if !text.is_empty() {
            let half = Point::new(width(text) / 2.0, 8.0);
            self.cover(centre.sub(half));
            self.cover(centre.add(half));
            self.shapes.push(html! { text x=(centre.x.round()) y=(centre.y.round()) { (text) } });
        }
    }

    /// The first pair is the start and its control point. Each other is a control point and an end.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        heads: (bool, bool),
        look: &StyleAttr,
        looped: Option<String>,
        text: &str,
    ) {
        let opened = looped.and_then(|_| open_loop(path));
        let label = path.get(path.len() / 2).map(|&(_, point)| point);
        let path = opened.as_ref().map_or(path, |it| it);
        let [(start, control), rest @ ..] = path else { return };
        path.iter().flat_map(|&(a, b)| [a, b]).for_each(|it| self.cover(it));
        let xy = |it: &Point| format!("{:.0} {:.0}", it.x, it.y);
        let curves =
            join(rest.iter().map(|(control, end)| format!("{} {}", xy(control), xy(end))), "S");
        let head = |wanted: bool| wanted.then_some("url(#head)");
        self.arrows.push(html! {
            path d={ "M" (xy(start)) "C" (xy(control)) " " (curves) } marker-start=[head(heads.0)] marker-end=[head(heads.1)] {}
        });
        if let Some(centre) = label {
            self.draw_text(centre, text, look);
        }
    }

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
