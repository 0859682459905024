//! Renders our own SVG documents, with a built-in font so that every machine draws the same.

use base64::Engine;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{EncodableLayout, ImageBuffer, PixelWithColorType, RgbImage, RgbaImage};
use resvg::{tiny_skia, usvg};

/// Renders one of our SVG documents, each of which has a size and a white background.
pub(crate) fn render(svg: &str) -> RgbImage {
    let mut fonts = usvg::fontdb::Database::new();
    for font in [dejavu::sans::regular(), dejavu::sans::bold()] {
        fonts.load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(font)));
    }
    let font = usvg::FontdbResolver::new(move || fonts);
    let resolvers = usvg::Resolvers { font: &font, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers)
        .expect("our own SVG is well formed");
    let size = tree.size().to_int_size();
    let mut pixmap =
        tiny_skia::Pixmap::new(size.width(), size.height()).expect("a picture has a modest size");
    resvg::render(&tree, tiny_skia::Transform::identity(), &mut pixmap.as_mut());
    let channels =
        pixmap.pixels().iter().flat_map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]);
    RgbImage::from_vec(size.width(), size.height(), channels.collect())
        .expect("there are three bytes for each pixel")
}

pub(crate) fn png<P: PixelWithColorType<Subpixel = u8>>(image: &ImageBuffer<P, Vec<u8>>) -> Vec<u8>
where
    [P::Subpixel]: EncodableLayout,
{
    let mut bytes = Vec::new();
    let encoder =
        PngEncoder::new_with_quality(&mut bytes, CompressionType::Default, FilterType::NoFilter);
    image
        .write_with_encoder(encoder)
        .expect("an image that is not empty can be encoded into memory");
    bytes
}

pub(super) fn data_url(image: &RgbaImage) -> String {
    format!(
        "data:image/png;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(png(image))
    )
}
