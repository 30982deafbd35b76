"""What the Snakemake rules call: which files a run needs, and the jobs that write them."""
