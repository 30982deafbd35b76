# Rules hand their work to warm worker processes, so they need no process of their own.
force-use-threads: true
# Every job takes one core; there is nothing for the ILP scheduler to optimise.
scheduler: greedy
# Resume after an interruption without being asked.
rerun-incomplete: true
