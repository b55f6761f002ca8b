Route #1: 13 12 17 5 18 9 6
Route #2: 15 16 19 10 14
Route #3: 8 2
Route #4: 11
Route #5: 7 1 3 4
Cost 419.48
