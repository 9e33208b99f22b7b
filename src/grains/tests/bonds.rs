use super::*;

/// A row of grains along x, a twentieth of a diameter apart.
fn chain(count: usize, start: [f64; 3], velocity: f64) -> Vec<Vec<f64>> {
    (0..count).map(|n| vec![start[0] + 1.05 * DIAMETER * n as f64, start[1], start[2], DIAMETER, velocity]).collect()
}

impl Rig {
    fn bonded(self, rows: &[Vec<f64>], bonds: &str) -> Self {
        let rows: Vec<&[f64]> = rows.iter().map(Vec::as_slice).collect();
        self.listed("body", &rows).set(&format!("particles.body.bonds = {{ {bonds} }}"))
    }
}

#[test]
fn a_cantilever_sags_and_swings_as_beam_theory_says() {
    let (spacing, bending) = (1.05 * DIAMETER, 1e10 * PI * 0.5e-3_f64.powi(4) / 4.0);
    let rig =
        Rig::new([0.1; 3]).falling().bonded(&chain(21, [0.01, 0.05, 0.05], 0.0), "diameter = 1e-3, max_gap = 2e-4");
    let rig = rig.set("particles.body = { hold.sphere = { centre = [0.01, 0.05, 0.05], radius = 1e-3 } }");
    let mut grains = rig.set("particles.body.bonds = { youngs_modulus = 1e10, damping = 0 }").grains();
    // Each grain is the mass of the beam for half a spacing on either side.
    let (length, tip, per_length) = (20.5 * spacing, 20.0 * spacing, MASS / spacing);
    let sag =
        per_length * GRAVITY * tip * tip * (6.0 * length * length - 4.0 * length * tip + tip * tip) / (24.0 * bending);
    let period = 2.0 * PI / (3.5160 * (bending / (per_length * length.powi(4))).sqrt());
    let sags = (0..1400).map(|_| {
        grains.run(period / 400.0);
        0.05 - grains.position(grains.index(20)).z
    });
    let sags: Vec<f64> = sags.collect();
    let crossings: Vec<usize> = (1..1400).filter(|&n| sags[n - 1] < sag && sags[n] >= sag).collect();
    let swings = &sags[crossings[0]..crossings[3]];
    let (sag_ratio, frequency_ratio) =
        (swings.iter().sum::<f64>() / swings.len() as f64 / sag, 1200.0 / swings.len() as f64);
    println!("cantilever over beam theory: deflection {sag_ratio:.4}, frequency {frequency_ratio:.4}");
    assert_close(sag_ratio, 1.0, 0.03);
    assert_close(frequency_ratio, 1.0, 0.03);
}

/// Two grains of 375 um that touch, with velocities and spins, and the bond of the plate in the nozzle case.
fn pair(motions: [[f64; 6]; 2], damping: f64) -> Grains {
    let rows = [0, 1].map(|n| [&[5e-3 + 375e-6 * n as f64, 5e-3, 5e-3, 375e-6], &motions[n][..]].concat());
    let bonds = format!("diameter = 1e-4, youngs_modulus = 1e7, shear_modulus = 3.8e6, damping = {damping}");
    let rig = Rig::new([0.01; 3]).bonded(&rows, &bonds).set("material.glass.youngs_modulus = 1");
    rig.set("particles.body.bonds = { normal_strength = 1e5, shear_strength = 1e5 }").grains()
}

const SMALL_MASS: f64 = 2500.0 * PI / 6.0 * 375e-6 * 375e-6 * 375e-6;

#[test]
fn a_bond_breaks_at_its_stated_load_in_each_mode() {
    let (mass, inertia) = (SMALL_MASS, 0.1 * SMALL_MASS * 375e-6 * 375e-6);
    let sliding_mass = 1.0 / (2.0 / mass + 375e-6 * 375e-6 / (2.0 * inertia));
    // The stiffness, the inertia, the breaking load, and the part of each grain's motion that gives a unit rate of strain.
    for (mode, stiffness, inertia, load, part, shares) in [
        ("stretch", 209.44, mass / 2.0, 7.8540e-4, 0, [-0.5, 0.5]),
        ("squeeze", 209.44, mass / 2.0, 7.8540e-4, 0, [0.5, -0.5]),
        ("shear", 79.587, sliding_mass, 7.8540e-4, 5, [1.0 / 375e-6; 2]),
        ("twist", 9.9484e-8, inertia / 2.0, 1.9635e-8, 3, [-0.5, 0.5]),
        ("bend", 1.3090e-7, inertia / 2.0, 9.8175e-9, 4, [-0.5, 0.5]),
    ] {
        for (share, broken) in [(0.98, 0), (1.02, 1)] {
            let rate = share * load / f64::sqrt(stiffness * inertia);
            let mut grains =
                pair(shares.map(|own| std::array::from_fn(|n| if n == part { own * rate } else { 0.0 })), 0.0);
            grains.run(PI * f64::sqrt(inertia / stiffness));
            let (budget, _) = grains.bond_totals();
            assert_eq!((budget.broken, budget.intact), (broken, 1 - broken), "{mode} at {share} of its load");
        }
    }
}

#[test]
fn the_damping_is_a_share_of_the_critical_one() {
    let mut grains = pair([[-1e-3, 0.0, 0.0, 0.0, 0.0, 0.0], [1e-3, 0.0, 0.0, 0.0, 0.0, 0.0]], 0.1);
    let period = 2.0 * PI / (209.44 / (SMALL_MASS / 2.0) * 0.99_f64).sqrt();
    grains.advance(period / 500.0, 500).unwrap();
    assert_close(grains.velocity(grains.index(1)).x, 1e-3 * (-2.0 * PI * 0.1 / 0.99_f64.sqrt()).exp(), 0.01);
}

#[test]
fn a_body_that_tumbles_and_rings_keeps_its_energy_and_angular_momentum() {
    let row = |n: u64| {
        let place = Vec3::new((n % 3) as f64, (n / 3 % 2) as f64, (n / 6) as f64) * 1.5 * DIAMETER;
        let noise = |part: u64| Vec3::from_fn(|axis, _| random::normal(part, n, axis as u64));
        let tumble = Vec3::new(150.0, 40.0, -70.0);
        let velocity = tumble.cross(&(place - Vec3::new(3e-3, 1.5e-3, 1.5e-3))) + noise(1) * 0.1;
        let size = [DIAMETER * (0.8 + 0.03 * n as f64)];
        [place.add_scalar(0.5).as_slice(), &size, velocity.as_slice(), (tumble + noise(2) * 100.0).as_slice()].concat()
    };
    let rows: Vec<_> = (0..12).map(row).collect();
    let mut grains = Rig::new([1.0; 3]).bonded(&rows, "diameter = 1e-3, max_gap = 1.5e-3, damping = 0").grains();
    let totals = |grains: &Grains| {
        let turning = grains.summed(|n| {
            let spin = grains.spin(n) * 0.1 * grains.diameter(n).powi(2);
            (grains.position(n).add_scalar(-0.5).cross(&grains.velocity(n)) + spin) * grains.mass(n)
        });
        (grains.energies().translation + grains.energies().rotation + grains.bond_totals().1, turning)
    };
    let (first, mut worst, mut most_stored) = (totals(&grains), [0.0_f64; 2], 0.0_f64);
    for _ in 0..50 {
        grains.run(0.01);
        let now = totals(&grains);
        worst = [worst[0].max((now.0 / first.0 - 1.0).abs()), worst[1].max((now.1 - first.1).norm() / first.1.norm())];
        most_stored = most_stored.max(grains.bond_totals().1 / first.0);
    }
    println!(
        "over {} steps and 13 turns: energy within {:.1e}, angular momentum {:.1e}",
        grains.steps, worst[0], worst[1]
    );
    assert!(worst[0] < 2e-3 && worst[1] < 1e-5 && most_stored > 0.02, "{worst:?}, {most_stored}");
}

#[test]
fn a_chain_crosses_a_periodic_face_whole_and_leaves_without_a_fracture() {
    let bonds = "diameter = 1e-3, max_gap = 2e-4, normal_strength = 100, shear_strength = 100";
    let rig = || Rig::new([0.03, 0.01, 0.01]).bonded(&chain(8, [0.005; 3], 1.0), bonds);
    let mut grains = rig().periodic("x").grains();
    grains.run(0.075);
    assert_eq!(grains.bond_totals().0, BondBudget { intact: 7, broken: 0, left: 0 });
    assert_close(grains.position(grains.index(7)).x, 0.005 + 7.0 * 2.1e-3 + 0.075 - 0.09, 1e-6);

    let mut grains = rig().side("x_max", BarrierKind::Open).grains();
    grains.run(0.016);
    assert_eq!(grains.bond_totals().0, BondBudget { intact: 4, broken: 0, left: 3 });
    grains.run(0.02);
    assert_eq!((grains.len(), grains.bond_totals().0), (0, BondBudget { intact: 0, broken: 0, left: 7 }));
}

#[test]
fn a_piece_that_breaks_off_is_detached_and_the_held_part_is_the_body_however_small() {
    let mut rows = chain(5, [0.005; 3], 1.0);
    rows[..2].iter_mut().for_each(|row| row[4] = 0.0);
    let rig = Rig::new([0.03, 0.01, 0.01]).side("x_max", BarrierKind::Open);
    let rig = rig.bonded(&rows, "diameter = 1e-3, max_gap = 2e-4, normal_strength = 1e4");
    let mut grains = rig.set("particles.body.hold.box = { min = [0, 0, 0], max = [0.008, 1, 1] }").grains();
    grains.run(0.005);
    let (pieces, damage) = grains.damage();
    assert_eq!([0, 1, 2, 4].map(|id| pieces[grains.index(id)]), [0, 0, 3, 3]);
    assert_eq!((damage[0].detached.count, damage[0].fragments, damage[0].carried_away), (3, 1, 0));
    grains.run(0.03);
    let damage = &grains.damage().1[0];
    assert_eq!((damage.remaining.count, damage.carried_away, damage.fragments), (2, 3, 0));
    assert_close(damage.detached.mass, 3.0 * MASS, 1e-12);
    assert_eq!(grains.bond_totals().0, BondBudget { intact: 1, broken: 1, left: 2 });
}

#[test]
fn a_close_packing_fills_its_region_and_is_bonded_into_one_body_without_stress() {
    let block = box_sides(&Vec3::repeat(0.01), &Vec3::new(0.04, 0.04, 0.035)).concat();
    for (fill, volume, coordination) in [
        ("stl = 'block.stl'", 2.25e-5, 6.2),
        ("sphere = { centre = [0.025, 0.025, 0.025], radius = 0.015 }", 1.4137e-5, 13.0),
    ] {
        let rig = Rig::new([0.05; 3]).stl("block", &block).set(&format!(
            "[particles.body]\nmaterial = 'glass'\ndiameter = ['1.75 mm', '2.25 mm']\nsolid_fraction = 0.62\nfill.{fill}
            bonds = {{ diameter = 1e-3, youngs_modulus = 1e8, coordination = {coordination}, normal_strength = 100 }}"
        ));
        let mut grains = rig.grains();
        assert_close(grains.budget().held.mass / 2500.0, 0.62 * volume, 0.003);
        assert!(grains.overlaps().count == 0 && grains.warnings().is_empty());
        let region = crate::geometry::Region::new(&toml::from_str(fill).unwrap(), rig.folder.path()).unwrap();
        assert!((0..grains.len()).all(|n| region.signed_distance(&grains.position(n)) < -0.499 * grains.diameter(n)));
        grains.run(2e-4);
        let (budget, _) = grains.bond_totals();
        assert_close(2.0 * budget.intact as f64 / grains.len() as f64, coordination, 1e-3);
        assert!(budget.broken == 0 && grains.bond_lines().iter().all(|bond| bond.stresses[0] < 2.0));
    }
}

#[test]
fn a_stiff_or_heavily_damped_body_is_stable_at_the_step_that_is_chosen() {
    for damping in [0.0, 5.0] {
        let rig = Rig::new([0.02; 3]).falling().filled([0.012; 3], 0.55).set(&format!(
            "particles.bed.bonds = {{ diameter = 2e-3, youngs_modulus = 1e9, coordination = 13, damping = {damping} }}
            particles.bed.velocity = [-0.1, 0, -0.1]"
        ));
        let mut grains = rig.grains();
        let energy =
            |grains: &Grains| grains.energies().translation + grains.energies().rotation + grains.bond_totals().1;
        let (first, stable) = (energy(&grains), grains.stable_step());
        assert_eq!(stable.rule, "the stiffest bond");
        grains.advance(stable.step, 3000).unwrap();
        assert!(energy(&grains) < 1.1 * first, "{} of its energy", energy(&grains) / first);
    }
}

#[test]
fn grains_that_are_bonded_in_overlap_are_worth_a_warning() {
    let rows = [0.0, 0.995 * DIAMETER].map(|x| vec![0.005 + x, 0.005, 0.005, DIAMETER]);
    let warnings = Rig::new([0.01; 3]).bonded(&rows, "diameter = 1e-3, normal_strength = 1e4").grains().warnings();
    assert!(warnings.len() == 1 && warnings[0].contains("bonded where they overlap"), "{warnings:?}");
}

#[test]
fn a_group_is_bonded_to_another_only_if_it_says_so() {
    let rig = Rig::new([0.03, 0.01, 0.01]).listed("root", &[&[0.0029, 0.005, 0.005, DIAMETER]]);
    let rig = rig.bonded(&chain(3, [0.005; 3], 0.0), "diameter = 1e-3, max_gap = 2e-4");
    assert_eq!(rig.grains().bond_totals().0.intact, 2);
    let rig = rig.set("particles.body.bonds.to = ['root']");
    assert_eq!(rig.grains().bond_totals().0.intact, 3);
    let rig = rig.set("particles.root.bonds = { diameter = 1e-3, max_gap = 2e-4, to = ['body'] }");
    assert_eq!(rig.grains().bond_totals().0.intact, 3);
}
