"""The paper's genetic algorithm: its decoders, POX and the generation loop."""
