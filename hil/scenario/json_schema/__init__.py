"""The JSON Schema of a scenario, made from the declarations that the loader checks by.

It is of draft 7, in the part of it that both Taplo and Tombi take.
"""
