* A bakery plans its day: whole trays of three products, and overtime by the minute.
NAME          BAKERY
OBJSENSE
    MAX
ROWS
 N  PROFIT
 L  OVEN
 L  FLOUR
COLUMNS
    M1        'MARKER'                 'INTORG'
    BREAD     PROFIT      31   OVEN        45
    BREAD     FLOUR        8
    BUNS      PROFIT      22   OVEN        20
    BUNS      FLOUR        7
    CAKE      PROFIT      47   OVEN        70
    CAKE      FLOUR        5
    M2        'MARKER'                 'INTEND'
    OVERTIME  PROFIT    -0.5   OVEN        -1
RHS
    RHS       OVEN       480   FLOUR       90
BOUNDS
 UP BND       BREAD       12
 UP BND       BUNS        12
 UP BND       CAKE        12
 UP BND       OVERTIME    60
ENDATA
