//! A bar chart in SVG.

const WIDTH: f64 = 640.0;
const LABELS: f64 = 110.0;
const ROW: usize = 26;

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

/// Shortest first. gyre's bars stand out.
pub fn draw(title: &str, mut bars: Vec<(&str, f64)>) -> String {
    bars.sort_by(|x, y| x.1.total_cmp(&y.1));
    let scale = (WIDTH - LABELS - 70.0) / bars.last().map_or(1.0, |longest| longest.1);
    let height = ROW * (bars.len() + 2);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' font-family='sans-serif' font-size='14'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='10' y='22' font-weight='bold'>{}</text>\n",
        escape(title)
    );
    for (index, (name, ratio)) in bars.into_iter().enumerate() {
        let (top, length) = (ROW * index + 38, ratio * scale);
        let (baseline, colour) = (top + 14, if name.starts_with("gyre") { "#d9541e" } else { "#8a97a5" });
        svg += &format!(
            "<text x='{}' y='{baseline}' text-anchor='end'>{}</text>\
             <rect x='{LABELS}' y='{top}' width='{length:.1}' height='19' fill='{colour}'/>\
             <text x='{:.1}' y='{baseline}'>{ratio:.2}×</text>\n",
            LABELS - 8.0,
            escape(name),
            LABELS + length + 6.0
        );
    }
    svg + "</svg>\n"
}
