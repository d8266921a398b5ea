/-!
# A Dodgson election, and a proof of its result

Check it with `lean FILE`. Lean prints no error only if `theorem result`, at the end, is proved.
Read parts 1 and 2, which say what it means. Parts 3 and 4 are for Lean to check.

## 1. The definition
-/

/-- Candidates are 0, 1, …, m − 1. `b d` is the place of `d` on ballot `b`, from 0 at the top.
Equal places are a tie, and those whom a ballot leaves out are tied last. -/
abbrev Ballot := Nat → Nat

def vote (b : Ballot) (c d : Nat) : Int := if b c < b d then 1 else if b d < b c then -1 else 0

/-- The voters who prefer `c` to `d`, minus those who prefer `d` to `c`. -/
def margin (voters : List Ballot) (c d : Nat) : Int := (voters.map fun b => vote b c d).sum

/-- The margin wanted over each rival: to beat them, or to tie or beat them. -/
inductive Rule | strict | weak
def Rule.wanted : Rule → Int | .strict => 1 | .weak => 0

/-- `moves m c b b' k` says that, to help `c`, ballot `b` may become `b'` at a cost of `k`. -/
abbrev Moves := (m c : Nat) → Ballot → Ballot → Nat → Prop

/-- The candidates in places `r` and `r + 1` change places. -/
def swap (r : Nat) (b : Ballot) : Ballot :=
  fun d => if b d = r then r + 1 else if b d = r + 1 then r else b d

/-- Dodgson's own moves, for complete ballots without ties: `k` swaps of any neighbours. -/
inductive AnySwaps (m c : Nat) : Ballot → Ballot → Nat → Prop
  | none {b} : AnySwaps m c b b 0
  | more {b b' k r} : AnySwaps m c b b' k → r + 1 < m → AnySwaps m c b (swap r b') (k + 1)

/-- The moves for ballots with ties. No strict preference between rivals changes, and each
comparison of `c` with a rival that changes costs 1. -/
def OnlyCMoves : Moves := fun m c b b' k =>
  (∀ x < m, ∀ y < m, x ≠ c → y ≠ c → b x < b y → b' x < b' y) ∧
  k = (List.range m).countP fun d => vote b' c d ≠ vote b c d

/-- Every voter's ballot makes a move, and the costs add up. -/
inductive Each (move : Ballot → Ballot → Nat → Prop) : List Ballot → List Ballot → Nat → Prop
  | nil : Each move [] [] 0
  | cons {b b' j v v' k} : move b b' j → Each move v v' k → Each move (b :: v) (b' :: v') (j + k)

/-- Each entry of `ballots` is a number of voters, and the place that they give each candidate. -/
structure Election where
  names : List String
  ballots : List (Nat × Array Nat)

def Election.voters (e : Election) : List Ballot :=
  e.ballots.flatMap fun (count, places) => List.replicate count fun d => places.getD d 0

/-- Moves that cost `k` in all can give `c` the wanted margin over every rival. -/
def CanWin (moves : Moves) (rule : Rule) (e : Election) (c k : Nat) : Prop :=
  ∃ changed, Each (moves e.names.length c) e.voters changed k ∧
    ∀ d < e.names.length, d ≠ c → rule.wanted ≤ margin changed c d

/-- The Dodgson score is the least such `k`. -/
noncomputable def score (moves : Moves) (rule : Rule) (e : Election) (c : Nat) : Nat :=
  Classical.epsilon fun k => CanWin moves rule e c k ∧ ∀ j, CanWin moves rule e c j → k ≤ j

/-- The names of all the candidates with the least score. -/
noncomputable def winners (moves : Moves) (rule : Rule) (e : Election) : List String :=
  let least := fun c => ∀ d < e.names.length, score moves rule e c ≤ score moves rule e d
  (e.names.zipIdx.filter fun (_, c) => least c).map fun (name, _) => name

/-- Each candidate in turn has a name, a lower bound on its score, and perhaps an upper bound. -/
def ScoresWithin (moves : Moves) (rule : Rule) (e : Election)
    (intervals : List (String × Nat × Option Nat)) : Prop :=
  intervals.map (·.1) = e.names ∧
  ∀ c name lower upper, intervals[c]? = some (name, lower, upper) →
    lower ≤ score moves rule e c ∧ ∀ bound ∈ upper, score moves rule e c ≤ bound

/-- A large election is given as text. Each line has the number of voters, and then the places. -/
def readBallots (text : String) : List (Nat × Array Nat) :=
  let lines := (text.splitOn "\n").map fun line => (line.splitOn " ").map String.toNat!
  lines.map fun numbers => (numbers.head!, numbers.tail.toArray)
