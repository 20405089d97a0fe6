From Coq Require Import ZArith Lia List.
Import ListNotations.
Open Scope Z_scope.

(* The operators of the spec language that Coq lacks. *)

Infix "div" := Z.div (at level 40, left associativity).

Class Decide (P : Prop) := decide : {P} + {~ P}.
#[export] Instance decide_true : Decide True := left I.
#[export] Instance decide_false : Decide False := right (fun no => no).
#[export] Instance decide_eq a b : Decide (a = b) := Z.eq_dec a b.
#[export] Instance decide_le a b : Decide (a <= b) := Z_le_dec a b.
#[export] Instance decide_lt a b : Decide (a < b) := Z_lt_dec a b.
#[export] Instance decide_ge a b : Decide (a >= b) := Z_ge_dec a b.
#[export] Instance decide_gt a b : Decide (a > b) := Z_gt_dec a b.
#[export] Instance decide_not P (p : Decide P) : Decide (~ P).
Proof. destruct p; [right | left]; tauto. Defined.
#[export] Instance decide_and P Q (p : Decide P) (q : Decide Q) : Decide (P /\ Q).
Proof. destruct p, q; [left | right ..]; tauto. Defined.
#[export] Instance decide_or P Q (p : Decide P) (q : Decide Q) : Decide (P \/ Q).
Proof. destruct p, q; [left .. | right]; tauto. Defined.
#[export] Instance decide_iff P Q (p : Decide P) (q : Decide Q) : Decide (P <-> Q).
Proof. destruct p, q; [left | right | right | left]; tauto. Defined.
#[export] Instance decide_implies P Q (p : Decide P) (q : Decide Q) : Decide (P -> Q).
Proof. destruct p, q; [left | right | left | left]; tauto. Defined.

(* `if P then a else b` *)
Definition ite (P : Prop) {p : Decide P} (a b : Z) := if p then a else b.

(* start, combined with f low, f (low + 1), and so on, for so many steps *)
Fixpoint fold (combine : Z -> Z -> Z) start steps low (f : Z -> Z) :=
  match steps with
  | O => start
  | S before => combine (fold combine start before low f) (f (low + Z.of_nat before))
  end.
Definition sum low high f := fold Z.add 0 (Z.to_nat (high - low + 1)) low f.
Definition product low high f := fold Z.mul 1 (Z.to_nat (high - low + 1)) low f.
Definition least low high f := fold Z.min (f low) (Z.to_nat (high - low + 1)) low f.
Definition greatest low high f := fold Z.max (f low) (Z.to_nat (high - low + 1)) low f.

(* Each solution of B stands for a solution of A, and each of A has exactly one that does. *)
Definition one_to_one {point} (A B : point -> Prop) (same_A same_B : point -> point -> Prop)
    (decode : point -> point) :=
  (forall w, B w -> A (decode w)) /\
  (forall v, A v -> exists w, B w /\ same_A (decode w) v) /\
  (forall w w', B w -> B w' -> (same_A (decode w) (decode w') <-> same_B w w')).
