// The pixels of the buffer that is being drawn. The component is centred, and its diagonal is 2.

uniform vec2 u_origin; // The centre of pixel (0, 0).
uniform float u_step;  // The side of a pixel.
uniform vec2 u_size;   // The buffer's width and height.

// The point at a fragment's coordinates.
vec2 pixel_centre(vec2 fragment) {
    return u_origin + (fragment - 0.5) * u_step;
}

// A point in clip space.
vec4 to_clip(vec2 p) {
    vec2 pixels = (p - u_origin) / u_step + 0.5;
    return vec4(2.0 * pixels / u_size - 1.0, 0.0, 1.0);
}
