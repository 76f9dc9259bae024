"""The helpers of generated modules. Each module gets a copy of the definitions that it uses.

They import only NumPy, `scipy.special`, the standard library and each other. Their names begin
with an underscore because they are private where they end up, and no parameter's name can.
"""
