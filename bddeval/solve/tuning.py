"""Every tuning value, with the range in which it makes sense. None can change an exact result, only its cost.

*Work* is counted and not timed, so that every run takes the same course. A unit of it is about a microsecond.
"""


class Knob(int):
    """A tuning value, which serves as the integer that it is."""

    least: int
    most: int
    meaning: str

    def __new__(cls, value: int, least: int, most: int, meaning: str) -> "Knob":
        knob = super().__new__(cls, value)
        vars(knob).update(least=least, most=most, meaning=meaning)
        return knob

    def __reduce__(self) -> tuple[type[int], tuple[int]]:
        return int, (int(self),)


# The fast path
QUICK_WORK = Knob(550_000, 0, 1 << 22, "a sure way that takes no more leaves the scheduler nothing to gain")
TRIAL_NODES = Knob(1 << 20, 1, 1 << 24, "nodes for a trial of BDDs, where no sure way is quick")
TRIAL_NODES_PER_GATE = Knob(128, 0, 1024, "what each gate of the candidate adds to that")
TRIAL_NODES_PER_WORK = Knob(5, 0, 32, "nodes for a trial before a sure way: about a quarter of its time")
SMALLEST_TRIAL = Knob(1 << 12, 1, 1 << 18, "the fewest nodes for such a trial")
GOLDEN_NODES = Knob(1 << 18, 1, 1 << 24, "nodes for the golden in a trial, so that a multiplier gives up early")
GOLDEN_NODES_PER_GATE = Knob(8, 0, 128, "what each of its gates adds to that")

# The scheduler
USUAL_EFFORT = Knob(16_000_000, 1 << 20, 1 << 26, "with no time limit, each node of the limit allows work up to this")
NODES_PER_EFFORT = Knob(4, 1, 16, "beyond that, nodes of the limit that allow a unit of work")
LEAST_EFFORT = Knob(1_000_000, 1 << 19, 1 << 26, "the work that any node limit allows")
LAST_RESORT_WORK = Knob(10_000_000, 0, 1 << 26, "a last resort's own effort, unless it is named or the limit is raised")
EFFORT_BEFORE_ESTIMATING = Knob(8_000_000, 0, 1 << 26, "work for exact values, where an estimate may follow")
SURE_WORK_BEFORE_ESTIMATING = Knob(30_000_000, 0, 1 << 28, "the most for a sure way, in that case")
GRACE = Knob(10_000_000, 0, 1 << 26, "work for the values of metrics that their bounds have finished")
PATIENCE = Knob(4, 1, 64, "a sure way starts when the others together have had its work over this")
LEAST_PATIENCE = Knob(32, 1, 1024, "or over this, after a rewriting that has used that up")
UNLIKELY_DIVISOR = Knob(6, 1, 64, "divides the share of an engine while another is more likely to answer")
LEAST_PERCENT_SHARED = Knob(40, 0, 100, "of the smaller circuit, in two that are better swept than cancelled")
LEAST_PERCENT_XORS = Knob(10, 0, 100, "of the gates, in circuits that are built of adders")
PACE_MILLISECONDS = Knob(150, 10, 2000, "time after which the pace of a simulation tells whether it will end in time")

# Splits
MOST_CASES = Knob(1 << 16, 1 << 10, 1 << 22, "listed values that are taken one by one")
PART_WORK = Knob(1000, 1, 100_000, "work for making a part and giving it to the fast path")
PARTS_PER_SLICE = Knob(32, 1, 1024, "such parts in a time slice")
PART_PATIENCE = Knob(100_000, 0, 1 << 22, "work for each share of a hard part, before the next is opened beside it")
ALL_INPUTS_DELAY = Knob(10_000, 0, 1 << 22, "work for each share, before listed inputs are bounded by all inputs")
MOST_OPEN_PARTS = Knob(4, 1, 64, "parts of one split that have engines at once")

# Simulation
EVALUATIONS_PER_WORK = Knob(2_000_000, 1 << 16, 1 << 26, "of a gate on an input; machine code does five times as many")
RATIO_EVALUATIONS = Knob(2000, 0, 1 << 16, "evaluations that take as long as one input's relative error")
PLANNING_SPEEDUP = Knob(4, 1, 16, "of a long run on every input, from the gates that its plan saves")
PLANNING_COST = Knob(2500, 0, 1 << 20, "gates run on a vector, in the time that planning and compiling one takes")
LEAST_INPUTS_FOR_PRODUCT = Knob(26, 0, 41, "with fewer, it does not pay to prove that the golden is a product")
LISTING_SLOWDOWN = Knob(3, 1, 16, "of listed inputs, since no step saves work for the next")
PYTHON_SLOWDOWN = Knob(30, 1, 256, "of Python integers as truth tables")
PYTHON_OVERHEAD = Knob(1500, 0, 10_000, "gates that take as long as the metrics of a page of those")
QUICK_LISTING_WORK = Knob(17_000, 0, 1 << 22, "a listing that takes no more is not split by its values")
MOST_INPUTS_UNASKED = Knob(36, 20, 40, "with more, the simulator takes minutes")
MOST_PYTHON_WORK_UNASKED = Knob(60_000_000, 1 << 20, 1 << 32, "the same limit, for Python integers")

# BDDs
MOST_INPUTS_MASKED = Knob(128, 0, 1024, "with more, a sum graph is crossed with a condition, and not masked by it")
SUM_GRAPH_FIRST_STEPS = Knob(1 << 22, 1 << 8, 1 << 26, "first budget of a sum graph; a step is a few ns, or 16 bytes")
SUM_GRAPH_STEPS_PER_NODE = Knob(16, 1, 64, "steps of a sum graph that cost as much as a BDD node")
NODES_PER_PATH_STATE = Knob(64, 16, 256, "memory of a state of a crossed sum graph, with small numbers")
BITS_PER_NODE = Knob(256, 64, 1024, "bits of large numbers that take the memory of a node")
BDD_FIRST_NODES = Knob(1 << 18, 1 << 8, 1 << 22, "nodes for a first attempt")
BDD_GROWTH = Knob(4, 2, 16, "factor from one attempt's nodes to the next one's")
NODES_PER_WORK = Knob(3, 1, 16, "nodes made in a unit of work")
BDDS_SIDE_BY_SIDE = Knob(4, 1, 16, "without the kernel, orders that share the node limit")
SIFTED_ORDERS = Knob(3, 1, 7, "orders that are sifted; its time depends much on the start")
ORDER_TRIAL_NODES = Knob(60_000, 1000, 1 << 20, "nodes for ranking a variable order")
ORDER_TRIAL_SLICES = Knob(2, 1, 16, "time slices for ranking a variable order")
VISITS_PER_WORK = Knob(80, 10, 400, "nodes that the sifting loader visits in a unit of work")
VISITS_PER_SLICE = Knob(1_600_000, 1000, 1 << 24, "length of that loader's time slice")
CACHED_NODES = Knob(150_000, 1000, 1 << 22, "with more nodes, each visit waits for the memory")
LOADERS_SIDE_BY_SIDE = Knob(16, 1, 64, "loaders that share the node limit")
NODES_PER_MULTIPLEXER = Knob(8, 3, 32, "three to load a sifted node, and room to work in")
MOST_READERS_OF_DATA = Knob(24, 2, 256, "a signal that more gates read is taken to steer")
HOPELESS_OPERAND_BITS = Knob(13, 8, 64, "a product of two operands of so many bits has no BDD that fits a trial")
SUM_NODES_PER_INPUT = Knob(2000, 0, 1 << 16, "what each input adds to the nodes of a golden that is to be crossed")
GOLDEN_SUM_STEPS = Knob(20_000, 100, 1 << 20, "for each output bit, steps for the sum graph of a golden that suits mre")
RATIO_LEAST_WORK = Knob(50_000, 0, 1 << 20, "work for mre by exponentials, with the start of NumPy")

# Sweeping
SWEEP_CONFLICTS = Knob(200, 1, 10_000, "conflicts for proving two nodes equal")
SWEEP_LEAST_WORK = Knob(500_000, 0, 1 << 24, "work for proofs, after which gates are only hashed")
SWEEP_WORK_PER_GATE = Knob(150, 0, 10_000, "what each gate adds to that")
SWEEP_INPUTS_PER_WORK = Knob(400, 50, 4000, "inputs that double the work of simulating a counterexample")
SWEEP_GATES_PER_SLICE = Knob(4096, 1, 1 << 16, "gates copied in a time slice")

# SAT, and the random search beside it
NEARBY_TRIES = Knob(3, 0, 16, "tries near the worst input, after a time slice with no answer")
NEARBY_DIVISOR = Knob(8, 1, 32, "a slice's conflicts over those of such a try")
CLIMB_RESTART = Knob(24, 1, 1000, "rounds with no rise before the search starts anew")
CLIMB_SLOWDOWN = Knob(100, 1, 1000, "rounds with no record that halve its time slices")
CLIMB_PATIENCE = Knob(1000, 1, 10_000, "rounds with no record that end it")

# Algebra
ALGEBRA_MEMORY_DIVISOR = Knob(2, 1, 16, "the node limit over the algebra's memory, since others run beside it")
LEAST_ALGEBRA_MEMORY = Knob(8_000_000, 0, 1 << 26, "in nodes, 256 MB; what the algebra may take under any node limit")
NODES_PER_ALGEBRA_GATE = Knob(64, 16, 256, "memory of a gate's cuts and signatures, 2 kB")
NODES_PER_ENTRY = Knob(5, 1, 32, "memory of a polynomial's term, or of a signature near a sum bit")
CUTS_PER_NODE = Knob(12, 4, 64, "cuts that a node keeps")
CUT_NODES_PER_SLICE = Knob(4096, 1, 1 << 16, "nodes whose cuts are found in a time slice")
CUT_WORK = Knob(10, 1, 100, "work for the cuts of a node")
DEEPEST_XOR = Knob(3, 0, 8, "levels of XORs searched for a compressor's hidden input")
CELL_WORK = Knob(30, 1, 300, "work for trying a term as a full or half adder")
CELLS_PER_SLICE = Knob(1024, 1, 1 << 16, "such tries in a time slice")
SHORTEST_ADDER = Knob(2, 2, 8, "columns of the shortest fast adder")
SHORTEST_OPEN_ADDER = Knob(4, 2, 16, "the same, where nothing accounts for its carry out")
NODES_NEAR_SUM = Knob(400, 10, 4000, "nodes below a sum bit that are searched for its operands")
TWINS_TRIED = Knob(2, 1, 8, "nodes of one signature that are tried as an operand")
GUESSES_PER_COLUMN = Knob(6, 1, 32, "guesses at an adder, for each bit of the word")
PROOFS_PER_START = Knob(24, 1, 128, "guesses put to SAT, for one lowest column")
COLUMN_CONFLICTS = Knob(5000, 1, 100_000, "conflicts for proving one column")
GUESS_WORK = Knob(15, 1, 150, "work for one guess")
FREELY_FORCED = Knob(4, 0, 32, "inexact cells that are passed before any gain is seen")
CELLS_PER_FORCED = Knob(4, 1, 32, "exact cells that earn passing one more")
MOST_FORCED = Knob(400, 0, 4000, "inexact cells that are passed in all")
STUCK_TERM_WORK = Knob(100, 1, 1000, "work for a closer look at a term that did not cancel")
MULTIPLIED_OUT = Knob(8, 2, 10, "most inputs of a term that becomes a polynomial")
CONSTANT_CONFLICTS = Knob(1000, 1, 100_000, "conflicts for proving a carry constant")
MERGE_CONFLICTS = Knob(20_000, 1, 1 << 20, "conflicts for proving two terms equal")
MERGE_CONFLICTS_IN_ALL = Knob(60_000, 1, 1 << 20, "conflicts for all those proofs")
WRAP_CONFLICTS = Knob(30_000, 1, 1 << 20, "conflicts for proving that a word never wraps")
GOLDEN_RANGE_WORK = Knob(500_000, 0, 1 << 24, "work for each extreme of the golden's polynomial")
FACTOR_WORK = Knob(2, 1, 20, "work for one factor of a term, in branch and bound")
SHORT_PEAK_WORK = Knob(50_000, 0, 1 << 20, "work for each extreme of the remainder, at first")
LONG_PEAK_WORK = Knob(3_000_000, 0, 1 << 26, "the same, after the remainder is handed on")
MOST_PERCENT_LEFT = Knob(40, 0, 100, "of the gates, in a remainder that is worth handing on")
CONDITION_NODES = Knob(100_000, 1, 1 << 22, "nodes for the BDD of a condition, under which a polynomial is summed")
MOST_TERMS_SQUARED = Knob(1500, 0, 10_000, "terms of a polynomial that is squared for mse under a condition")
MONOMIALS_PER_SLICE = Knob(128, 1, 4096, "products of an operand's bits whose ratios are summed in a time slice")
MONOMIAL_WORK = Knob(10, 1, 100, "work for one of those and one bit")
MOST_TABULATED_BITS = Knob(21, 0, 24, "inputs of a remainder, or of an operand, whose values are all listed")
TABULATED_EVALUATIONS_PER_WORK = Knob(20_000, 1000, 1 << 20, "of such a remainder's gates, with the arrays' arithmetic")

# The split on leading ones
CASES_HEAD_START = Knob(2_000_000, 0, 1 << 26, "work before other engines join, where those may answer too")
CASES_DELAY = Knob(200_000, 0, 1 << 24, "work for each share, before the split tries a product that suits the algebra")
LONE_MODELLING = Knob(16_000_000, 0, 1 << 28, "work for models, after which other engines join in any case")
SOLE_PATIENCE = Knob(3, 1, 16, "multiplies the effort where no other engine could answer. Its work is quick.")
FRONT_NODES = Knob(50_000, 1, 1 << 22, "nodes for simplifying the logic of one operand, on one of its cases")
FRONT_VISITS = Knob(400_000, 1, 1 << 26, "the loader's work for the same")
CASE_WORK = Knob(10, 1, 1000, "work for listing a case, or for giving it a model")
BATCH_WORK = Knob(300, 1, 10_000, "work for calling the kernel on some cases, and reporting the bounds")
RESTRICTED_GATES_PER_WORK = Knob(50, 1, 1000, "gates that are copied to a case's circuit in a unit of work")
CLASS_BITS_UNASKED = Knob(14, 0, 24, "input bits of a case, up to which its table is the first choice")
QUICK_CLASS_BITS = Knob(20, 0, 24, "input bits of the largest table, where another way will answer anyway")
MOST_CLASS_BITS = Knob(24, 0, 32, "input bits of the largest table")
CASE_BDD_NODES = Knob(1 << 18, 1, 1 << 24, "nodes for the BDDs of one case, or for those of its condition")
CASE_BDD_GROWTH = Knob(4, 1, 64, "factor to the nodes of a second attempt, where no other way gives a model")
NODES_PER_MODEL_NODE = Knob(32, 8, 256, "nodes of the limit that allow one of a model, which takes 200 bytes")
LEAST_MODEL_NODES = Knob(200_000, 1, 1 << 22, "the nodes of all models that any limit allows")
GUESS_PROOF_WORK = Knob(10_000_000, 0, 1 << 26, "work for proving a formula of the golden, or a fitted polynomial")
MOST_CASES_PER_SLICE = Knob(256, 1, 4096, "cases that are modelled, or refined, in a time slice")
MODELLING_SLICE = Knob(100_000, 1, 1 << 22, "work of such a time slice, below which the next takes more cases")
CHEAP_MODELLING = Knob(2_000_000, 1, 1 << 26, "work for models that only an exact value needs")
CHEAP_EXACT_WORK = Knob(600_000, 1, 1 << 26, "work for a first attempt at an exact value")
CHEAP_CASE_WORK = Knob(100_000, 1, 1 << 24, "the same for one case, and the least for it in a later round")
GENEROSITY_FOR_VALUE = Knob(3, 1, 16, "multiplies those three where bounds would be no answer")
QUICK_ROUND = Knob(3000, 0, 1 << 20, "work of a round, below which the tolerance falls as fast as it may")
STEEPEST_TOLERANCE = Knob(64, 2, 1024, "the most by which it falls in a round")
ROUND_GROWTH = Knob(4, 2, 16, "the factor that is aimed at from one round's work to the next one's")
WORK_FOR_FORECAST = Knob(150_000, 0, 1 << 26, "work on a metric, after which its rounds tell what its value would take")
WORK_FOR_BOUNDS = Knob(500_000, 0, 1 << 26, "work for the bounds of a metric whose value is out of reach")
WORK_FOR_VALUE = Knob(4_000_000, 0, 1 << 26, "the most for the value of a metric that its bounds have finished")

# Long sums
EFFORT_ON_ADDER = Knob(700_000, 0, 1 << 26, "work to prove that an accumulator adds exactly, before BDDs take over")
MOST_OPERAND_BITS_ON_TOP = Knob(18, 0, 24, "bits of a term, up to which those BDDs are tried")
MOST_EXACT_DIGITS = Knob(16_000_000, 0, 1 << 28, "decimal digits of a sum's exact distribution: about two seconds")
MOST_ROUNDED_DIGITS = Knob(100_000_000, 1 << 20, 1 << 30, "those of a rounded one, above which its values are merged")
MOST_INPUTS_AFTER_CONVOLUTION = Knob(40, 0, 64, "inputs of all terms, up to which the engines try what it left open")

# Estimates
SAMPLES = Knob(1 << 24, 1 << 11, 1 << 28, "random inputs, unless the user gives their number")
WEIGHTED_SAMPLES = Knob(1 << 19, 1 << 11, 1 << 24, "the same, under weights")
HISTOGRAM_SAMPLES = Knob(1 << 18, 1 << 11, 1 << 24, "the same, for a distribution")
SAMPLING_MODEL_WORK = Knob(12_000_000, 0, 1 << 26, "work for the models that bound relative errors case by case")
SAMPLING_ALGEBRA_WORK = Knob(4_000_000, 0, 1 << 26, "work for the algebra's bound on the worst case, if it has not run")
SAMPLED_EVALUATIONS = Knob(1 << 39, 1 << 20, 1 << 44, "most samples times gates: about a second")
PYTHON_SAMPLED_EVALUATIONS = Knob(1 << 34, 1 << 20, 1 << 40, "the same, on Python integers")

# Floating point
FLOATS_PER_WORK = Knob(110, 1, 1000, "pairs of floats that are simulated and tallied in a unit of work")
PYTHON_FLOAT_SLOWDOWN = Knob(500, 1, 5000, "factor to that work, for a format that the kernel's tally does not take")
QUICK_FLOAT_WORK = Knob(120_000, 0, 1 << 22, "a simulation that takes no more is not worth splitting, or sparing")
MOST_FLOAT_WORK_UNASKED = Knob(120_000_000, 0, 1 << 30, "work for simulation, with no --engine sim")
MOST_FLOAT_WORK_ASKED = Knob(1 << 33, 0, 1 << 36, "the same, with it")
FLOATS_BEFORE_PROOF = Knob(1 << 22, 0, 1 << 26, "inputs of a class, up to which simulating them beats proving it")
EFFORT_ON_SHIFTS = Knob(60_000_000, 0, 1 << 30, "work for finding and proving the classes of exponents")
PATIENCE_WITH_SHIFTS = Knob(8, 1, 64, "the rest is simulated once the classes have taken so many times as long")
QUICK_CONFLICTS_ON_SHIFTS = Knob(2_000, 1, 1 << 16, "conflicts for the proof of one class, with all its gates")
CONFLICTS_ON_SHIFTS = Knob(50_000, 1, 1 << 20, "the same for the later attempts, after which the class is halved")
LEAST_READERS_OF_CONTROL = Knob(5, 1, 64, "gates that read a signal, from which it is taken to steer a word")
WORK_PER_COPIED_GATE = Knob(3, 1, 16, "work for building a gate twice, for that proof")
WORK_PER_SHIFT = Knob(20, 1, 256, "work for counting the heads of a class that have one shift")
FLOAT_WITNESS_SAMPLES = Knob(1 << 14, 1, 1 << 20, "random inputs that give a wide case its first worst cases")
QUICK_EFFORT_ON_FLOATS = Knob(300_000, 0, 1 << 24, "work for each problem of a wide case, in the first round")
LEAST_ULPS_UNROUNDED = Knob(16, 1, 1 << 16, "the mean error from which an unrounded golden leaves any digits")
EFFORT_UNROUNDED = Knob(4_000_000, 0, 1 << 26, "work for a case against such a golden, with no time limit")
MOST_STAIRCASE_BITS = Knob(14, 6, 16, "top bits of each fraction that tell whether a result is within the range")
STAIRCASE_NODES = Knob(1 << 22, 1, 1 << 26, "nodes for counting the inputs under such a staircase")
FLOAT_SAMPLES = Knob(1 << 24, 1 << 17, 1 << 28, "random inputs for an estimate, unless the user gives a number")
