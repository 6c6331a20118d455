# What the symbols of each boxed result mean, for its slide: by chapter, and by the result's title.
# A key is a symbol as the result writes it, or several with "; " between them. "when" gives the
# conditions. The tests hold this file to the chapters.
lives:
  The mean life:
    f(t): density of the life
    \bar F(t): survival function, the chance of outlasting age $t$
  Survival from the hazard rate:
    \bar F(t): survival function
    \lambda(u): hazard rate at age $u$
  An exponential life has no memory:
    X: a life with the constant hazard rate $\lambda$
    x; t: the age reached, and a further time
chains:
  The forward Kolmogorov equations:
    P(t): row of the state probabilities
    Q: generator, whose entry $q_{ij}$ is the rate from $i$ to $j$, and whose rows add up to zero
  The stationary distribution:
    Q: generator
    P_j(t): probability of state $j$ at time $t$
  The stationary distribution of a birth–death process:
    \pi_j: long-run probability of state $j$, from 0 to $n$
    \lambda_{i-1}: rate up, from $i-1$ to $i$
    \mu_i: rate down, from $i$ to $i-1$
  The mean times to failure:
    Q_U: the generator's rows and columns for the up states
    m: column of the mean times to failure from those states
    \mathbf{1}: column of ones
laplace:
  The four rules:
    f^*(s); g^*(s): Laplace transforms of $f$ and $g$
  Inversion by partial fractions:
    when: The transform of $A(t)$ is a ratio of polynomials, with the higher degree below and no repeated pole.
    s_j: its poles
    c_j: the residue at $s_j$
  The final value, if there is one:
    A(t); A^*(s): the availability and its Laplace transform
  The Bromwich integral:
    f^*(s): Laplace transform of $f(t)$
    \sigma: real part of a vertical line to the right of every pole
one-unit:
  The availability of one unit:
    A(t): probability of being up at time $t$, for a unit that starts new
    \lambda; \mu: failure rate and repair rate
  Mean times in the long run:
    MUT; MDT: mean up time and mean down time
    MTBF: mean time between failures
    A: steady availability
    W: steady failure frequency
  The renewal–reward theorem:
    Z; C: the reward and the length of one cycle
memory:
  The steady density of the age:
    a(x): density of the repair's age $x$, given that the unit is down
    \bar G(x): survival function of a repair
    m: mean repair time
  The repair that you meet at random:
    L: length of the repair that is under way at a random moment
    r: its mean residual life
    m; cv: mean and coefficient of variation of an ordinary repair
simulation:
  The standard error of an average:
    n: number of independent paths
    \sigma: standard deviation of one path's result
  The number of paths needed:
    n: paths for a margin of $z$ standard errors to equal the distance $d$
    \sigma: standard deviation of one path's result
liang:
  The rates of the birth–death process:
    when: In state $j$, that many of the $n$ units are failed. There are $k$ crews.
    \lambda; \mu: failure rate of one unit, and repair rate of one crew
    \lambda_j; \mu_j: birth rate and death rate
    q_j: total rate of leaving
  The transform of the reliability:
    n; \lambda: number of units, and failure rate of one
    B: the transposed generator of the up states, less $sI$
    \alpha_u: its pivots, whose product is $\det B$
  The roots of the denominator:
    n; k: numbers of units and of crews
    \lambda; \mu: failure rate and repair rate
    \det B: denominator of $R^*(s)$
  The reliability of n units with k crews:
    s_i: the $n$ roots of $\det B$, the denominator of $R^*(s)$
    U: the numerator of $R^*(s)$
    c_i: the residue at $s_i$
zhang-lin:
  The transitions from a lumped up state:
    when: With $i$ units failed, state $-i$ is up and state $i$ is down.
    p: chance of a step in $\Delta t$
    \lambda_0; \lambda_1: failure rates, alone and just after a failed unit
    \mu: repair rate
    M: number of placements
    h; f; g: their units with no failed neighbour, only the next one failed, and the one before failed
  The number of placements:
    M_{-i}: ways to place $i$ failed units among $n$, with the line up
    M(n-2i+1, i+1): ways to share $n-2i+1$ balls among $i+1$ boxes
  The transform of the reliability, for five units:
    \lambda_0: failure rate of a unit without strain
    \beta: the factor $s + 2\lambda_1 + \mu$
    \alpha_1; \alpha_2; \alpha_3: polynomials in $s$, each built from those before
  Five units with fast repair:
    MTTFF: mean time to first failure
    \lambda_0; \lambda_1: failure rates, alone and just after a failed unit
    \mu: repair rate
wang:
  The state equations:
    P_0(t): probability that the line runs
    P_i(t, x): density of unit $i$ in repair, at the age $x$
    \lambda_i; \Lambda: failure rate of unit $i$, and the sum of these
    \mu_i(x): hazard rate of its repair
  The availability of a series system:
    A^*(s); A: transform of the availability, and its long-run value
    \lambda_i: failure rate of unit $i$, of $n$
    g_i^*(s): transform of its repair time's density
    \mu_i: 1 over its mean repair time
  The long-run density over the age:
    P_i(\infty, x): density of unit $i$ in repair, at the age $x$
    A: steady availability
    \lambda_i: failure rate of unit $i$
    G_i(x): distribution function of its repair time
su-zhang:
  The steady availability of a redundant pair:
    \Lambda; \lambda_3: rate of a first failure, and of a unit left alone
    g^*: transform of the repair time's density
    \mu: 1 over the mean repair time
    q: chance of a second failure during a repair, $1 - g^*(\lambda_3)$
  The MTTF of a redundant pair:
    \Lambda; \lambda_3: rate of a first failure, and of a unit left alone
    q: chance of a second failure during a repair
  Bounds for NBUE repair times:
    when: The repair time is new better than used in expectation (NBUE).
    \Lambda; \lambda_3: rate of a first failure, and of a unit left alone
    \mu: 1 over the mean repair time
  The reliability with fast repair:
    \Lambda: rate of a first failure
    q: chance of a second failure during a repair, which must be small
shi:
  The eigenvalues and eigenvectors of the loop:
    when: Mode $m$ has the eigenvalue $\nu_m$ and the eigenvector $(1, a_m, \dots, a_m^{k-1})$.
    \lambda_1: rate of each of the cutter's $k$ stages
    \omega_m: a root of unity, $e^{2\pi\mathrm{i}\,m/k}$
    r: the $k$-th root of $g_1^*(s)$, the transform of the cutter's repair
  The transform of the availability:
    C_m; z_m; a_m: weight, decay rate and ratio of mode $m$, of $k$
    b_m: sum of its eigenvector
    f_2^*; \varphi: transforms of the drive's life density and survival function
    g_1^*: transform of the cutter's repair
  The steady availability:
    k; \lambda_1: number of the cutter's stages, and the rate of each
    \lambda_2: 1 over the drive's mean life
    \mu_1; \mu_2: 1 over the mean repair times of the cutter and the drive
  The steady failure frequency:
    f; A: steady failure frequency and availability
    k; \lambda_1: number of the cutter's stages, and the rate of each
    \lambda_2: 1 over the drive's mean life
    \mu_1; \mu_2: 1 over the mean repair times of the cutter and the drive
computer-wrong:
  Find each pivot by adding:
    when: A tilde marks the chain that is left when one state has been eliminated.
    \tilde d_i: the pivot, which is the total rate out of state $i$
    \tilde\ell_i: rate from $i$ straight to system failure
    \tilde q_{ij}: rate from $i$ to the up state $j$
  Uniformisation:
    Q; h: the generator, and a step of time
    q: a rate larger than every state's total rate
    P: the matrix of probabilities $I + Q/q$
  The complement and the remainder:
    g^*(s): transform of the repair time's density
    \bar G(x): survival function of the repair
    r: mean repair time
  Inversion by a Fourier series:
    f^*: Laplace transform of $f$
    \sigma: real part of a line to the right of every pole
    K; L: $K$ points on that line, $2\pi/L$ apart
    \phi_k: weights, with $\phi_0 = \frac12$
markov:
  The long run of an irreducible chain:
    Q; \pi: generator and stationary distribution
    A; W: steady availability and failure frequency
    u: column with 1 for each up state, and 0 for the others
    w: column of the rates of system failure
  The time to the first failure:
    R^*(s): transform of the reliability
    Q_{UU}; \alpha_U: the generator and the starting row, for the up states alone
    I; \mathbf 1: the identity, and a column of ones
  One crew, and any repair time:
    \pi_j: long-run share of time with $j$ units failed
    v_j: share of the repairs that leave $j$ failed
    \lambda_j: rate of the next failure
    \tau: mean time from the end of one repair to the end of the next
supplementary:
  The state probabilities of a Markov regenerative process:
    P^*(s): row of the transforms of the state probabilities
    \alpha; b: the start, and the transformed rates of regeneration points
    K^*: global kernel, for where the next period begins
    L^*: local kernel, for the time in each state within a period
  The long run:
    \nu: steady rates of the regeneration points
    \pi: long-run state probabilities
    K^*(0): transition matrix of the embedded chain
    L^*(0): mean time in each state within a period
  The mean time to failure:
    when: The subscript $U$ keeps only the up states.
    \alpha_U: the start
    K_U^*; L_U^*: global and local kernels
    I; \mathbf 1: the identity, and a column of ones
consecutive:
  A consecutive system with rare failures:
    A: steady availability
    w: number of windows of $k$ neighbours
    E_k: product of the failure rates, added over the $k!$ orders in which a window can fail
    \mu: repair rate
  A line with rare fresh failures, under any strain:
    A: steady availability of a line of $n$ units
    \rho: the load $\lambda_0/\mu$, which must be small
    q: chance that the strained unit fails before the repair ends, $\lambda_1/(\lambda_1 + \mu)$
  When to trust the lumped chain:
    \lambda_1; \mu: failure rate under strain, and repair rate
series:
  The change of clock:
    N_1(u); N_n(u): failures of each unit up to the operating time $u$
  The availability of any series system:
    A^*(s): transform of the availability of $n$ units
    u: operating time
    \varphi_i(u): generating function of the number of failures of unit $i$, at $z_i = g_i^*(s)$, the transform of its repair
  The failure frequency of one unit:
    W_i^*(s): transform of the rate of failures of unit $i$
    u: operating time
    \psi_i(u): density of its failures, each weighted by the transform of its earlier repairs
    \varphi_l(u): generating function of the number of failures of unit $l$
  The steady availability of any series system:
    m_i; r_i: mean life and mean repair time of unit $i$, of $n$
fitting:
  The log-likelihood of censored and truncated records:
    a_i; t_i: ages at which unit $i$, of $n$, entered and left our sight
    \delta_i: 1 if it failed then, and 0 if it was censored
    h; H: hazard rate and cumulative hazard
  The estimate of a constant rate:
    \hat\lambda: maximum likelihood estimate of the rate
    d: number of failures
    T: exposure, the total time watched
  The Kaplan–Meier and Nelson–Aalen estimators:
    \hat S(t); \hat H(t): estimates of the survival function and the cumulative hazard
    d_j: number of failures at the age $t_j$
    n_j: number of units being watched at that age
substation:
  What a second crew saves:
    when: Failures are rare.
    U_1; U_2: steady unavailability with one crew and with two
    \Lambda; \lambda: rate of a first failure, and of a unit left alone
    \sigma: standard deviation of the repair time
minimal-repair:
  Failures under minimal repair:
    p_n(t): chance of exactly $n$ failures by age $t$
    M(t); W(t): expected number of failures, and ROCOF
    h(t); H(t): hazard rate and cumulative hazard of a new unit's life
  Laplace’s test for a trend:
    t_i: ages at the $n$ failures of a unit watched to the age $T$
    Z: nearly a standard normal variable, if there is no trend
  The log-likelihood under minimal repair:
    t_i: ages at the $n$ failures of a unit watched to the age $T$
    h; H: hazard rate and cumulative hazard
  The power law fitted to one history:
    \hat k; \hat\eta: estimates of the shape and the scale
    t_i: ages at the $n$ failures of a unit watched to the age $T$
  Periodic overhaul with minimal repair:
    \tau_0: best interval between overhauls
    C: cost of an hour, counted in overhauls
    \rho: cost of a failure, counted in overhauls
    k; \eta: shape and scale of the power law, with $k > 1$
building:
  Shannon’s expansion:
    h: availability of a system of independent units
    p_i: availability of unit $i$
    h_1; h_0: that of the system with unit $i$ held up, and held down
  Birnbaum’s importance:
    I_i: chance that unit $i$ is critical
    h; p_i: availability of the system, and of the unit
    h_1; h_0: that of the system with the unit held up, and held down
  The failure frequency of independent units:
    W; w_i: failure frequency of the system, and of unit $i$, of $n$
    I_i: Birnbaum importance of the unit
  Two units in cold standby, with one crew:
    A; W: steady availability and failure frequency
    m: mean life of a unit
    q: chance that a life ends before a repair does
    d: mean time down in a cycle
maintenance:
  The cost rate of age replacement:
    C(T): long-run cost of an hour, replacing at the age $T$ or at failure
    c_p; c_f: cost of a planned replacement, and of one after a failure
    F(T): chance of failing by the age $T$
    L(T): mean length of a cycle
  The best replacement age:
    T_0; C: the best age, and the cost of an hour
    c_p; c_f: cost of a planned replacement, and of one after a failure
    h; F: hazard rate and distribution function of the life
    L: mean length of a cycle
  One unit with proof tests:
    PFD: probability of failure on demand, $q(t)$ at the time $t$ since a test
    \lambda: failure rate
    \tau: interval between tests
  Independent units, tested together:
    f: failures that it takes to defeat the $n$ units
    \lambda; \tau: failure rate and interval between tests, with $\lambda\tau$ small
  1oo2 with a common cause:
    when: Both valves are tested on the same day, and $\lambda\tau$ is small.
    \lambda; \tau: failure rate of one valve, and interval between tests
    \beta: fraction of that rate that fails both at once
  The best test interval:
    C(\tau): cost of an hour, with a test every $\tau$ hours
    \tau_0: best interval
    c_p; c_d: cost of a test, and of an hour with a failed valve
    \lambda: failure rate
