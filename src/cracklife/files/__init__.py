"""Case files, tables, spectra and meshes, read into typed objects."""
