# Public names have entries of their own, from tools/post_render.py.
search: false
