"""Files: FASTA, FASTQ and tables in, results out."""
