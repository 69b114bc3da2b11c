//! Pairs of variants that differ in a few aspects, drawn from a seed.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use varislot_tests::{Files, Project};

pub type Edit = fn(&Files) -> Files;

/// A change to the plain network, with its name.
#[derive(Clone, Copy)]
pub enum Form {
    Described(&'static str, fn(Project) -> Project),
    Edited(&'static str, Edit),
}

pub struct Family {
    pub name: &'static str,
    pub plain: fn() -> Project,
    pub write: fn(&Project) -> Files,
    /// A variant has at most one form of each.
    pub aspects: &'static [&'static [Form]],
}

pub struct Variant {
    pub forms: Vec<&'static str>,
    pub files: Files,
}

impl Family {
    pub fn draw(&self, seed: u64) -> [Variant; 2] {
        let mut rng = Pcg32::seed_from_u64(seed);
        let mut common = vec![None; self.aspects.len()];
        for _ in 0..seed % 4 {
            let aspect = rng.random_range(0..self.aspects.len());
            common[aspect] = self.aspects[aspect].choose(&mut rng).copied();
        }

        let mut both = [common.clone(), common];
        for _ in 0..=seed / 4 % 4 {
            let aspect = rng.random_range(0..self.aspects.len());
            for forms in &mut both {
                let other = self.aspects[aspect].choose(&mut rng).copied();
                forms[aspect] = other.filter(|_| rng.random_bool(0.6));
            }
        }
        both.map(|forms| self.variant(&forms))
    }

    /// A variant, and an edit to an aspect that follows all that it has a form of.
    pub fn draw_with_edit(&self, seed: u64) -> Option<(Variant, &'static str, Edit)> {
        let mut rng = Pcg32::seed_from_u64(seed);
        let last = rng.random_range(1..self.aspects.len());
        let &Form::Edited(name, edit) = self.aspects[last].choose(&mut rng)? else {
            return None;
        };
        let mut forms = vec![None; last];
        for _ in 0..seed % 5 {
            let aspect = rng.random_range(0..last);
            forms[aspect] = self.aspects[aspect].choose(&mut rng).copied();
        }
        Some((self.variant(&forms), name, edit))
    }

    fn variant(&self, forms: &[Option<Form>]) -> Variant {
        let mut names = Vec::new();
        let mut project = (self.plain)();
        for form in forms.iter().flatten() {
            if let Form::Described(name, change) = form {
                names.push(*name);
                project = change(project);
            }
        }

        let mut files = (self.write)(&project);
        for form in forms.iter().flatten() {
            if let Form::Edited(name, edit) = form {
                names.push(*name);
                files = edit(&files);
            }
        }
        Variant { forms: names, files }
    }
}

pub fn with_period(project: Project, name: &str, period_us: u32) -> Project {
    project.with(name, |message| message.period_us = Some(period_us))
}
