website:
  sidebar:
    contents:
      - index.ipynb
      - section: Start here
        contents: [01_mixtures.ipynb, 51_your_mixture.ipynb, 50_widgets.ipynb]
      - section: Theory
        contents: [02_states.ipynb, 03_saft.ipynb, 04_plaquettes.ipynb, 05_contraction.ipynb,
                   06_structure.ipynb, 07_grid.ipynb, 08_kikuchi.ipynb]
      - section: Phases
        contents: [10_coexistence.ipynb, 11_critical.ipynb, 12_lines.ipynb, 13_diagrams.ipynb,
                   14_flash.ipynb, 15_ternary.ipynb]
      - section: Simulation
        contents: [20_metropolis.ipynb, 21_simulation.ipynb, 22_ising.ipynb, 23_reweighting.ipynb,
                   24_matching.ipynb, 25_tracking.ipynb, 26_mc_lines.ipynb, 27_mc_binodal.ipynb,
                   28_storage.ipynb]
      - section: Exact results
        contents: [30_strips.ipynb, 31_exact_critical.ipynb]
      - section: Studies
        contents: [40_critical_lines.ipynb, 41_isomers.ipynb, 42_comparison.ipynb, 43_layouts.ipynb]
      - section: Reference
        contents: [70_api.ipynb, 71_differences.ipynb, 72_limits.ipynb, 73_speed.ipynb,
                   74_robustness.ipynb, 80_errors.ipynb, 77_figures.ipynb, 75_contributing.ipynb]
      - section: Inside the solvers
        contents: [87_solver.ipynb, 88_surfaces.ipynb, 89_association.ipynb, 90_cuts.ipynb,
                   91_tangents.ipynb, 92_scales.ipynb, 93_splitting.ipynb, 94_triangle.ipynb,
                   95_lanes.ipynb, 96_heat_bath.ipynb, 97_engine.ipynb, 98_series.ipynb, 99_flat.ipynb]
      - section: Plumbing
        contents: [81_checks.ipynb, 82_lattice.ipynb, 83_compiling.ipynb, 84_plotting.ipynb,
                   85_results.ipynb, 86_sites.ipynb, 78_overlays.ipynb, 79_explorer.ipynb]
