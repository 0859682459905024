"""Draw one triangle, and print how many the driver says it drew. Mesa's softpipe says 0.

Usage: GALLIUM_DRIVER=softpipe python3 softpipe_count.py
"""

from ctypes import CDLL, byref, c_char_p, c_uint, c_void_p

SURFACELESS, OPENGL_API, RENDERER, FRAMEBUFFER, RENDERBUFFER = 0x31DD, 0x30A2, 0x1F01, 0x8D40, 0x8D41
SHADERS = {
    0x8B31: b"#version 130\nvoid main() { gl_Position = vec4(gl_VertexID & 1, gl_VertexID >> 1, 0, 1); }",
    0x8B30: b"#version 130\nvoid main() { gl_FragColor = vec4(1); }",
}
RGBA8, COLOR_ATTACHMENT, TRIANGLES, PRIMITIVES_GENERATED, QUERY_RESULT = 0x8058, 0x8CE0, 4, 0x8C87, 0x8866

egl, gl = CDLL("libEGL.so.1"), CDLL("libGL.so.1")
egl.eglGetPlatformDisplay.restype = egl.eglCreateContext.restype = c_void_p
gl.glGetString.restype = c_char_p
display = c_void_p(egl.eglGetPlatformDisplay(SURFACELESS, None, None))
egl.eglInitialize(display, None, None)
egl.eglBindAPI(OPENGL_API)
egl.eglMakeCurrent(display, None, None, c_void_p(egl.eglCreateContext(display, None, None, None)))

# A compatibility context makes an object of any name that is bound.
gl.glBindRenderbufferEXT(RENDERBUFFER, 1)
gl.glRenderbufferStorage(RENDERBUFFER, RGBA8, 8, 8)
gl.glBindFramebufferEXT(FRAMEBUFFER, 1)
gl.glFramebufferRenderbuffer(FRAMEBUFFER, COLOR_ATTACHMENT, RENDERBUFFER, 1)
gl.glViewport(0, 0, 8, 8)
program = gl.glCreateProgram()
for stage, source in SHADERS.items():
    shader = gl.glCreateShader(stage)
    gl.glShaderSource(shader, 1, byref(c_char_p(source)), None)
    gl.glCompileShader(shader)
    gl.glAttachShader(program, shader)
gl.glLinkProgram(program)
gl.glUseProgram(program)

count = c_uint()
gl.glBeginQuery(PRIMITIVES_GENERATED, 1)
gl.glDrawArrays(TRIANGLES, 0, 3)
gl.glEndQuery(PRIMITIVES_GENERATED)
gl.glGetQueryObjectuiv(1, QUERY_RESULT, byref(count))
print(f"{gl.glGetString(RENDERER).decode()}: {count.value} triangle(s), error {gl.glGetError()}")
