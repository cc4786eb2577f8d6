#!/usr/bin/env bash
# Stands in for sbatch in the comparison: it records its arguments, submits nothing, and prints a job's number.
echo "$*" >>sbatch.log
wc -l <sbatch.log
