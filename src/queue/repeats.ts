const REPEAT_MS = 600_000;

/** For a process that runs for a year: a lasting fault is told again now and then, and old ones are forgotten. */
export function notTooOften(say: (message: string) => void): (message: string) => void {
  const saidAt = new Map<string, number>();
  return (message) => {
    for (const [said, time] of saidAt) if (Date.now() - time > REPEAT_MS) saidAt.delete(said);
    if (saidAt.has(message)) return;
    saidAt.set(message, Date.now());
    say(message);
  };
}
