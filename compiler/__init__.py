"""The compiler: in goes a `Spec`, and out come its rows at each stage. Start at `pipeline.py`.

>>> from ilpc.compiler.pipeline import Pipeline
>>> from ilpc.inputs import load_spec
>>> pipeline = Pipeline(SPEC)
"""
