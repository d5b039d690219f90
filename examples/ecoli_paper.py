"""The application in Almirantis et al. (2016): E. coli avoids self-complementary hexamers."""

from pathlib import Path

import aw_frames as aw

GENOME = Path(__file__).parent / "data" / "ecoli_k12.fa.gz"

words = aw.avoided(GENOME, k=6, rho=-10, extra="palindrome").read_all().to_pylist()
for row in words:
    note = "self-complementary" if row["palindrome"] else ""
    print(f"{row['word']}  f {row['f']:4}  E {row['E']:9.4f}  std {row['std']:10.6f}  {note}")

palindromes = [row["palindrome"] for row in words]
print(
    f"{len(words)} avoided words, {sum(palindromes)} self-complementary; "
    f"the {palindromes.index(False)} most avoided all are"
)
