package io.muster.benchmarks;

/** A contender whose worker can be given the same settings as another's. */
interface JobQueue extends Contender {
  /**
   * Has one worker drain a backlog. Returns the seconds from its start until all are recorded done.
   *
   * @param slots 0 for the system's default
   */
  double drain(int jobs, int slots, long handlerMs) throws Exception;
}
