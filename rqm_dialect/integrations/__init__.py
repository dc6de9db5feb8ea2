"""The optimiser inside other toolchains. Each module needs the extra that it is named after."""
