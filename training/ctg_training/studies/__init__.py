"""The comparisons of Warrick, Marfella and Dong, run again on a cohort."""
