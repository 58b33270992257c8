"""What all stages share: the config, the plan of jobs, and what each job does."""
