/* Dividing a triangular solve among threads. The division depends on the factor alone, and so does the result. */
#include "linalg/cholesky_layout.h"

/* A smaller subtree, in entries, does not pay for starting a thread. */
enum { SMALLEST_SHARE = 400000 };

typedef struct tree_node {
    int32_t parent, stage, branch;
    int64_t weight; /* the entries of its subtree */
} tree_node;

/* A supernode's parent holds its first further row, and comes after it. */
static void build_tree(const cholesky_layout *layout, tree_node *tree) {
    for (int32_t s = 0; s < layout->supernode_count; s++) {
        const supernode *node = &layout->supernodes[s];
        tree[s].parent = node->rows > node->columns ? layout->holder[node->below[0]] : -1;
        tree[s].weight += (int64_t)node->columns * (node->rows - node->columns / 2);
        if (tree[s].parent >= 0) tree[tree[s].parent].weight += tree[s].weight;
    }
}

/* The weights of successive stages double, so that each holds about one level of a nested dissection. */
static void assign_stages(cholesky_layout *layout, tree_node *tree) {
    double limit[MOST_STAGES], lightest = 0.7 * (double)layout->entries;
    layout->stage_count = 1;
    for (; layout->stage_count < MOST_STAGES && lightest > SMALLEST_SHARE; layout->stage_count++) lightest /= 2;
    for (int stage = 0; stage < MOST_STAGES; stage++) limit[stage] = lightest * (2 << stage);
    for (int32_t s = 0; s < layout->supernode_count; s++)
        while (tree[s].stage + 1 < layout->stage_count && (double)tree[s].weight > limit[tree[s].stage])
            tree[s].stage++;
}

static bool begins_branch(const tree_node *tree, int32_t s) {
    return tree[s].parent < 0 || tree[tree[s].parent].stage != tree[s].stage;
}

static tfm_status gather_branches(pool *owner, cholesky_layout *layout, tree_node *tree) {
    int32_t count = 0, *members = NULL;
    for (int stage = 0; stage < layout->stage_count; stage++) {
        for (int32_t s = layout->supernode_count - 1; s >= 0; s--)
            if (tree[s].stage == stage) tree[s].branch = begins_branch(tree, s) ? count++ : tree[tree[s].parent].branch;
        layout->stage_start[stage + 1] = count;
    }
    TRY(ALLOC(owner, layout->branches, count));
    TRY(ALLOC(owner, members, layout->supernode_count));
    for (int32_t s = 0; s < layout->supernode_count; s++) layout->branches[tree[s].branch].count++;
    for (int32_t b = 0; b < count; b++) {
        layout->branches[b].members = members;
        members += layout->branches[b].count;
        layout->branches[b].count = 0;
    }
    for (int32_t s = 0; s < layout->supernode_count; s++) {
        branch *part = &layout->branches[tree[s].branch];
        part->members[part->count++] = s;
    }
    return TFM_OK;
}

/* Every row beyond a branch is a further row of its root. */
static tfm_status assign_places(pool *owner, cholesky_layout *layout, branch *part, int32_t *place_of_row) {
    const supernode *root = &layout->supernodes[part->members[part->count - 1]];
    part->first_place = (int32_t)layout->places;
    part->outer_count = root->rows - root->columns;
    layout->places += part->outer_count;
    TRY(ALLOC(owner, part->outer_rows, part->outer_count));
    for (int32_t i = 0; i < part->outer_count; i++) {
        part->outer_rows[i] = root->below[i];
        place_of_row[root->below[i]] = part->first_place + i;
    }
    for (int32_t m = 0; m < part->count; m++) {
        const supernode *node = &layout->supernodes[part->members[m]];
        for (int32_t i = 0; i < node->rows - node->columns; i++)
            if (node->below[i] >= root->first + root->columns) node->below[i] = place_of_row[node->below[i]];
    }
    return TFM_OK;
}

tfm_status cholesky_schedule(pool *owner, cholesky_layout *layout) {
    SCRATCH(scratch);
    tree_node *tree = NULL;
    int32_t *place_of_row = NULL;
    TRY(ALLOC(&scratch, tree, layout->supernode_count));
    TRY(ALLOC(&scratch, place_of_row, layout->size));
    build_tree(layout, tree);
    assign_stages(layout, tree);
    TRY(gather_branches(owner, layout, tree));
    layout->places = layout->size;
    for (int32_t b = 0; b < layout->stage_start[layout->stage_count]; b++)
        TRY(assign_places(owner, layout, &layout->branches[b], place_of_row));
    return TFM_OK;
}
