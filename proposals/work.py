from proposals.tasks import count_waiting, finish_all, is_waiting, queue_stale, run_next

__all__ = ["count_waiting", "finish_all", "is_waiting", "queue_stale", "run_next"]
