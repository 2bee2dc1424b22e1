"""Reruns the papers' studies and prints vring's figures beside theirs. Fails if one is outside its stated bound."""
import automatic_step
import bodies
import chorin
import krasny
import measures
import merger
import multipole
import nordmark
import sharp_walls
import studies
import turbulence
import viscous
import vortices
from harness import run_parts

PARTS = {
    "krasny": krasny.table_1,
    "nordmark": nordmark.error_tables,
    "richardson": nordmark.richardson_tables,
    "table-6.7": nordmark.fast_sum_table,
    "chorin": chorin.ensemble,
    "taylor-green": chorin.whole_field,
    "viscous-ring": viscous.ring_speed,
    "ring-energy": viscous.ring_energy,
    "periodic-merger": viscous.periodic_merger,
    "re1600": viscous.taylor_green,
    "re1600-peak": viscous.taylor_green_peak,
    "reconnection": viscous.reconnection,
    "reconnection-by-kernel": viscous.mesh_beside_multipole,
    "kelvin": vortices.kelvin,
    "crow": vortices.crow,
    "touching-rings": vortices.rings,
    "trefoil": vortices.trefoil,
    "exact-vortices": vortices.exact_vortices,
    "unequal-pair": measures.unequal_pair,
    "saffman": measures.saffman,
    "criteria": measures.criteria,
    "linked-rings": measures.linked_rings,
    "widnall": measures.widnall,
    "cylinder": bodies.started_cylinder,
    "cylinder-40": bodies.started_cylinder_at_40,
    "street": bodies.street,
    "sphere": bodies.steady_sphere,
    "sphere-300": bodies.leaning_sphere,
    "plate": bodies.plate,
    "plate-section": bodies.plate_section,
    "shifted-airfoil": sharp_walls.shifted_airfoil,
    "cylinder-1000": sharp_walls.started_at_1000,
    "cylinder-9500": sharp_walls.started_at_9500,
    "pressure-40": sharp_walls.pressure_at_40,
    "dipole": sharp_walls.dipole_at_wall,
    "stokes-layer": sharp_walls.stokes_layer,
    "shaken-cylinder": sharp_walls.shaken_cylinder,
    "flapping-ellipse": sharp_walls.flapping_ellipse,
    "vortex-pressure": sharp_walls.vortex_pressure,
    "surface-forces": sharp_walls.surface_forces,
    "re5000": turbulence.taylor_green,
    "grid-turbulence": turbulence.grid_turbulence,
    "laminar-ring": turbulence.laminar_ring,
    "core-thickness": merger.core_thickness,
    "taylor-green-limit": chorin.limit_of_field,
    "estimated-errors": studies.estimated_errors,
    "symmetric-cases": studies.symmetric_cases,
    "fmm-accuracy": multipole.accuracy,
    "automatic-step": automatic_step.beside_shipped,
    "automatic-step-others": automatic_step.other_inputs,
}

if __name__ == "__main__":
    run_parts(__doc__, PARTS, default=list(PARTS)[:6])
