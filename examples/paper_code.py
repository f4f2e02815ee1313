"""The paper's code by itself, with no frames or packets."""

import helberg_stream as hs

code = hs.HelbergCode(q=3, d=2, n=8, r=23)
print("codewords:", [code.unrank(index) for index in range(code.size)])

word = (1, 2, 2, 0, 2, 2, 1, 2)
for step in code.trace_dm([1, 2, 0, 2, 1, 2]):
    print(f"P={step.position}: {step.action}, which leaves I={step.index}")

one_lost_and_one_extra = [2, 2, 0, 2, 2, 1, 0, 2]
assert code.decode(one_lost_and_one_extra) == word
print("decoded codeword number", code.rank(word))
