# Runs sweeps over SSH and Slurm servers that the tests start on loopback.
# Needs Debian's openssh-server, openssh-client, slurmctld, slurmd, slurm-client and munge.
[CmdletBinding()]
param([string] $Filter)

Invoke-Task build
Complete-TestRun (Invoke-PesterSuite Cluster $Filter) $Filter
