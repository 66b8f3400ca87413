$ N*AME == "say ""x""" - "x" + F$STRING(-%X1F * (3 / 0) .AND. .NOT. 2 .GES. "a")
$ A := text 'NAME' "''F$LENGTH(N)'" ! 'F$VERIFY(0)'
$ A[2,3] := 'F$EXTRACT(1, 2, F$EDIT(A, "TRIM,COMPRESS,UNCOMMENT"))'
$ B[4,9] = F$CVSI(0, 8, A) + F$CVUI(1, 3, A) + F$LOCATE("x", F$ELEMENT(1, ",", A)) + &N
$ C = F$FAO("!3(4UL)!#*-!8<!AS!>!XW!%S!1%Ca!%Eb!%F!-!AF!%U!17%D!/", 1, 2, 3, 4, A, 5)
$ D = F$CVTIME("1-MAR-2024 2:03:04.5-1-", "ABSOLUTE", "DAY") + F$CVTIME("1-2:3", "DELTA")
$ E = F$DELTA_TIME("YESTERDAY", "TOMORROW+4:00") + F$CUNITS(9, "KB") + F$TYPE(D)
$ F = F$MATCH_WILD(E, "*%a") .OR. F$INTEGER(" 12") .LE. 1
