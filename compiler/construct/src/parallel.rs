//! Running tasks on several threads, and using their results in order.

use std::sync::mpsc::sync_channel;
use std::thread;

/// Runs `work` on each of `tasks`, and gives the results to `commit` in the order of the tasks,
/// until either fails. Each thread has its own scratch space `S`, and at most two results waiting.
pub fn in_order<T, S, R, E>(
    tasks: &[T],
    threads: usize,
    work: impl Fn(&mut S, &T) -> Result<R, E> + Sync,
    mut commit: impl FnMut(usize, R) -> Result<(), E>,
) -> Result<(), E>
where
    T: Sync,
    S: Default,
    R: Send,
    E: Send,
{
    thread::scope(|scope| {
        let spawn = |first: usize| {
            let (sender, receiver) = sync_channel(1);
            let work = &work;
            let worker = move || {
                let mut scratch = S::default();
                // A send fails once the results are no longer wanted.
                let mut share = tasks.iter().skip(first).step_by(threads);
                let _ = share.try_for_each(|task| sender.send(work(&mut scratch, task)));
            };
            let spawned = threads > 1 && thread::Builder::new().spawn_scoped(scope, worker).is_ok();
            spawned.then_some(receiver)
        };
        let workers: Vec<_> = (0..threads).map(spawn).collect();
        let mut scratch = S::default();
        for (index, task) in tasks.iter().enumerate() {
            // This thread does the share of any worker that could not be started.
            let result = match &workers[index % threads] {
                Some(worker) => worker.recv().expect("a worker stops early only by a panic"),
                None => work(&mut scratch, task),
            };
            commit(index, result?)?;
        }
        Ok(())
    })
}
