//! Timing contestants in turn, measuring memory, and printing tables.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::setup::Result;

/// Runs `sample` for each of `contestants` in turn, `rounds` times, starting one later each round.
/// Gives each contestant's samples.
pub fn interleave<T>(
    contestants: usize,
    rounds: usize,
    mut sample: impl FnMut(usize) -> Result<T>,
) -> Result<Vec<Vec<T>>> {
    let mut samples: Vec<_> = (0..contestants).map(|_| Vec::new()).collect();
    for round in 0..rounds {
        for turn in (0..contestants).map(|turn| (turn + round) % contestants) {
            samples[turn].push(sample(turn)?);
        }
    }
    Ok(samples)
}

pub fn median(samples: impl IntoIterator<Item = f64>) -> f64 {
    let mut samples: Vec<_> = samples.into_iter().collect();
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// What some work took.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// Resident memory at its peak, in MiB.
    pub peak: f64,
}

impl Cost {
    /// The cost of `work` in this process, above the memory that was resident before.
    pub fn of<T>(work: impl FnOnce() -> Result<T>) -> Result<(Self, T)> {
        let high_water = || -> Result<f64> {
            let status = fs::read_to_string("/proc/self/status")?;
            let field = status.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1);
            Ok(field.ok_or("no VmHWM")?.parse::<f64>()? / 1024.0)
        };
        // SAFETY: it only returns free memory to the system.
        unsafe { libc::malloc_trim(0) };
        fs::write("/proc/self/clear_refs", "5")?;
        let before = high_water()?;
        let (seconds, result) = seconds(work);
        Ok((Self { seconds, peak: (high_water()? - before).max(0.0) }, result?))
    }

    /// The cost of a shell command, which must succeed. The peak is that of its largest process.
    pub fn of_command(script: &str, folder: &std::path::Path) -> Result<Self> {
        // Otherwise a command that syncs would wait for what the one before it left unwritten.
        Command::new("sync").status()?;
        let mut command = Command::new("/usr/bin/time");
        command.args(["-f", "%M", "bash", "-o", "pipefail", "-ec", script]).current_dir(folder);
        // Commands run as their users run them, without the huge pages that `bench/run` asks for.
        command.env_remove("GLIBC_TUNABLES");
        let (seconds, output) = seconds(|| command.stdout(Stdio::null()).output());
        let (output, script) = (output?, script.trim());
        let report = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            return Err(format!("`{script}` failed: {report}").into());
        }
        Ok(Self {
            seconds,
            peak: report.lines().last().unwrap_or_default().parse::<f64>()? / 1024.0,
        })
    }

    pub fn median(costs: &[Self]) -> Self {
        let seconds = median(costs.iter().map(|cost| cost.seconds));
        Self { seconds, peak: median(costs.iter().map(|cost| cost.peak)) }
    }
}

/// Starts a Markdown table under a heading. The first column is text, and the rest are figures.
pub fn heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |", columns.join(" | "));
    println!("|---|{}", "--:|".repeat(columns.len() - 1));
}
