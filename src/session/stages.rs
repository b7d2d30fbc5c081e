//! What a compilation is doing, for a progress line, and how long each stage took.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

#[derive(Default)]
pub struct Stages(Mutex<Vec<Stage>>);

struct Stage {
    name: &'static str,
    start: Instant,
    jobs: usize,
    jobs_done: usize,
    passes: IndexMap<&'static str, Duration>,
}

pub struct Timing {
    pub stage: &'static str,
    pub time: Duration,
    /// The shares of its passes, in the order in which they first ran.
    pub passes: Vec<(&'static str, Duration)>,
}

impl Stages {
    fn lock(&self) -> MutexGuard<'_, Vec<Stage>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Also ends the stage before.
    pub fn begin(&self, name: &'static str) {
        self.begin_jobs(name, 0);
    }

    pub fn begin_jobs(&self, name: &'static str, jobs: usize) {
        self.lock().push(Stage {
            name,
            start: Instant::now(),
            jobs,
            jobs_done: 0,
            passes: IndexMap::new(),
        });
    }

    pub fn finish_job(&self) {
        if let Some(stage) = self.lock().last_mut() {
            stage.jobs_done += 1;
        }
    }

    pub fn add_pass(&self, name: &'static str, time: Duration) {
        if let Some(stage) = self.lock().last_mut() {
            *stage.passes.entry(name).or_default() += time;
        }
    }

    pub fn current(&self) -> String {
        match self.lock().last() {
            Some(Stage { name, jobs: jobs @ 1.., jobs_done, .. }) => {
                format!("{name} ({jobs_done} of {jobs})")
            }
            stage => stage.map_or("start", |stage| stage.name).to_owned(),
        }
    }

    /// The last stage counts until now.
    pub fn timings(&self) -> Vec<Timing> {
        let stages = self.lock();
        let ends = stages.iter().skip(1).map(|next| next.start).chain([Instant::now()]);
        stages
            .iter()
            .zip(ends)
            .map(|(stage, end)| Timing {
                stage: stage.name,
                time: end - stage.start,
                passes: stage.passes.clone().into_iter().collect(),
            })
            .collect()
    }
}
