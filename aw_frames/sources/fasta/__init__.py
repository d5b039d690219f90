"""FASTA, FASTQ and bare sequences."""
